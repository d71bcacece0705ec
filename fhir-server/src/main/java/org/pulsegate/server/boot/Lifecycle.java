package org.pulsegate.server.boot;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.Shutdown;
import jakarta.enterprise.event.Startup;
import jakarta.inject.Inject;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.delivery.ehr.EhrRoutes;
import org.pulsegate.server.delivery.worker.DeliveryScheduler;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.hl7.MllpListener;
import org.pulsegate.server.hl7.UnreadRowCounter;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.operations.Heartbeat;
import org.pulsegate.server.operations.OperatorLog;
import org.pulsegate.server.operations.Readiness;
import org.pulsegate.server.operations.RetentionJob;
import org.pulsegate.server.security.ConsoleSessionService;
import org.pulsegate.server.store.Reindexer;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.summary.CaseSummaryJob;
import org.pulsegate.server.verification.ChainSealer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Prepares the database and starts the workers. If that fails, so does the deployment. */
@ApplicationScoped
class Lifecycle {
  private static final Logger LOG = LoggerFactory.getLogger(Lifecycle.class);

  @Inject private UnreadRowCounter unreadRows;
  @Inject private Settings site;
  @Inject private Heartbeat heartbeat;
  @Inject private Schema schema;
  @Inject private ResourceRegistrar registrar;
  @Inject private Reindexer reindexer;
  @Inject private ConsoleSessionService sessions;
  @Inject private WorkerPool workers;
  @Inject private EhrRoutes routes;
  @Inject private ChainSealer sealer;
  @Inject private AuditRecorder audit;
  @Inject private DeliveryScheduler deliveries;
  @Inject private MllpListener mllp;
  @Inject private RetentionJob retention;
  @Inject private CaseSummaryJob summaries;
  @Inject private Readiness readiness;

  private @Nullable OperatorLog log;

  void start(@Observes Startup event) {
    log = OperatorLog.open(!Environment.get(Environment.ECHO).isEmpty());
    heartbeat.start();
    schema.migrate();
    reindexer.catchUp();
    sessions.start();
    registrar.registerOwn();
    audit.note(Caller.server(), AuditAction.SETTINGS, "", "", "started with: " + site);
    sealer.start();
    routes.register();
    deliveries.start();
    summaries.start();
    workers.start();
    unreadRows.start();
    mllp.start();
    retention.start();
    readiness.start();
    LOG.info("Started {}", Source.RELEASE);
  }

  void stop(@Observes Shutdown event) {
    readiness.stop();
    retention.stop();
    mllp.stop();
    unreadRows.stop();
    workers.stop();
    summaries.stop();
    deliveries.stop();
    sealer.stop();
    heartbeat.stop();
    LOG.info("Stopped");
    Optional.ofNullable(log).ifPresent(OperatorLog::close);
  }
}
