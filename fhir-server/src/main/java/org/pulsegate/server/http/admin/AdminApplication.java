package org.pulsegate.server.http.admin;

import jakarta.ws.rs.core.Application;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The JAX-RS application behind {@code /api}. web.xml maps its servlet. To add a route, write a
 * method with a {@link org.pulsegate.server.http.core.Route} in one of the resources listed here.
 */
public class AdminApplication extends Application {
  public static final List<Class<?>> RESOURCES =
      List.of(
          ChartResource.class,
          CodeMapResource.class,
          CredentialsResource.class,
          DeliveriesResource.class,
          DevicesResource.class,
          EntriesResource.class,
          Hl7Resource.class,
          UploadResource.class,
          VerifyResource.class,
          WardResource.class);

  @Override
  public Set<Class<?>> getClasses() {
    return Stream.concat(
            RESOURCES.stream(),
            Stream.of(
                HandlerGuard.class,
                AuditedPatientsFilter.class,
                JsonNodeWriter.class,
                FailureMapper.class))
        .collect(Collectors.toSet());
  }
}
