package org.pulsegate.server;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Shutdown;
import jakarta.enterprise.event.Startup;
import jakarta.inject.Inject;
import org.pulsegate.persistence.Schema;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.audit.Sealer;
import org.pulsegate.server.delivery.Couriers;
import org.pulsegate.server.derive.Workers;
import org.pulsegate.server.hl7.MllpListener;
import org.pulsegate.server.routes.Routes;
import org.pulsegate.server.store.Catalogue;
import org.pulsegate.server.store.Reindexer;

/** Prepares the database and starts the workers. If that fails, so does the deployment. */
@ApplicationScoped
class Lifecycle {
  @Inject private Schema schema;
  @Inject private Catalogue catalogue;
  @Inject private Reindexer reindexer;
  @Inject private Workers workers;
  @Inject private Routes routes;
  @Inject private Sealer sealer;
  @Inject private Audit audit;
  @Inject private Couriers couriers;
  @Inject private MllpListener mllp;

  void start(@Observes Startup event) {
    schema.migrate();
    reindexer.catchUp();
    catalogue.registerOwn();
    audit.note(
        Caller.server(), Deed.SETTINGS, "", "", "started with: " + Environment.siteSettings());
    sealer.start();
    routes.register();
    couriers.start();
    workers.start();
    mllp.start();
  }

  void stop(@Observes Shutdown event) {
    mllp.stop();
    workers.stop();
    couriers.stop();
    sealer.stop();
  }
}
