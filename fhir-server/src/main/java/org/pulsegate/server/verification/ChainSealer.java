package org.pulsegate.server.verification;

import jakarta.annotation.PostConstruct;
import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.support.PollingLoop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Seals what has been written into blocks, keeps checkpoints outside the database, and records the
 * audit counts.
 */
@ApplicationScoped
public class ChainSealer {
  static final Setting OTHER_KEYS =
      Setting.file(
          "audit.other-keys",
          "A JWK Set of the checkpoint keys of other nodes, or of earlier ones.");

  private static final Setting SUMMARY_S =
      Setting.whole(
          "audit.summary-s",
          60,
          1,
          3600,
          "How often device streams and deliveries are summed up in the audit trail, and a"
              + " checkpoint is logged.");

  public static final List<Setting> SETTINGS = List.of(OTHER_KEYS, SUMMARY_S);

  private static final Logger LOG = LoggerFactory.getLogger(ChainSealer.class);

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private Settings site;
  @Inject private HashChain chain;
  @Inject private CheckpointLog checkpoints;
  @Inject private AuditCounter counter;

  private final PollingLoop sealing = new PollingLoop("Sealing", 5000);
  private PollingLoop summing;
  private final AtomicReference<String> unlogged = new AtomicReference<>("");

  @PostConstruct
  void configure() {
    summing = new PollingLoop("Summing up", 1000L * site.whole(SUMMARY_S));
  }

  public void start() {
    sealing.start(
        threadFactory,
        1,
        () -> {
          seal();
          return false;
        });
    summing.start(
        threadFactory,
        1,
        () -> {
          sumUp();
          return false;
        });
  }

  public void stop() {
    summing.stop();
    sealing.stop();
    try {
      sumUp();
    } catch (RuntimeException e) {
      LOG.warn("The last counts of the audit trail could not be recorded: {}", e.toString());
    }
  }

  /**
   * Seals the waiting entries, and checks the chain against this node's checkpoints and any that
   * were given. With a time, it checks only what was sealed since then.
   */
  public void check(List<String> given, OptionalLong sinceUs, VerificationReport findings) {
    sumUp();
    chain.check(
        Stream.concat(checkpoints.kept().stream(), given.stream()).distinct().toList(),
        sinceUs,
        findings);
  }

  private synchronized void seal() {
    // A backlog takes several blocks, but continuous writing must not keep this going.
    for (int more = 20; more > 0; more--) {
      Optional<String> checkpoint = chain.seal();
      checkpoint.ifPresent(unlogged::set);
      if (checkpoint.isEmpty() || !chain.hasBacklog()) {
        return;
      }
    }
  }

  private synchronized void sumUp() {
    counter.flush();
    seal();
    Optional.ofNullable(unlogged.getAndSet(""))
        .filter(checkpoint -> !checkpoint.isEmpty())
        .ifPresent(checkpoints::keep);
  }
}
