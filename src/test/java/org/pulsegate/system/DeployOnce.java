package org.pulsegate.system;

import org.jboss.arquillian.container.spi.client.container.DeploymentException;
import org.jboss.arquillian.container.spi.event.container.AfterStart;
import org.jboss.arquillian.core.api.annotation.Observes;
import org.jboss.arquillian.core.spi.LoadableExtension;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/**
 * Has Arquillian deploy the WAR that {@code serve} runs, as soon as WildFly has started. A {@code
 * Deployment} method would deploy it anew for every class, which takes about ten seconds each time.
 */
public final class DeployOnce implements LoadableExtension {
  @Override
  public void register(ExtensionBuilder builder) {
    builder.observer(DeployOnce.class);
  }

  public void deploy(@Observes AfterStart started) throws DeploymentException {
    started
        .getDeployableContainer()
        .deploy(
            ShrinkWrap.createFromZipFile(
                WebArchive.class, TestStack.DIST.resolve("pulsegate.war").toFile()));
  }
}
