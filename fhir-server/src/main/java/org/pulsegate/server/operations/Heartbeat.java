package org.pulsegate.server.operations;

import jakarta.annotation.PostConstruct;
import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.db.ClusterNodes;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.server.support.PollingLoop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Beats once a second, and frees the locks of any node that has stopped beating. A process that
 * dies closes its connections, but one that hangs or loses its machine would keep its locks for
 * hours.
 */
@ApplicationScoped
public class Heartbeat {
  private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);

  /**
   * A peer's silence is counted in this node's own beats. So it depends on no clock, and leaves out
   * any time in which this node or the database was down.
   */
  private static final int SILENT_BEATS = 8;

  /** The settings that may differ between nodes. All others must be the same on every node. */
  private static final Pattern OWN_SETTING =
      Pattern.compile(
          "(listen|tls)\\..*|hl7\\.(port|address|tls|client-certificates)|audit\\.other-keys");

  private record Seen(String activity, int silentBeats) {}

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private Settings site;
  @Inject private ClusterNodes peers;

  private final PollingLoop loop = new PollingLoop("The heartbeat", 1000);
  private String settingsHash;
  private final Map<String, Seen> seen = new HashMap<>();
  private final Set<String> differing = new HashSet<>();

  @PostConstruct
  void configure() {
    settingsHash =
        Sha256.hex(
                site.under("").entrySet().stream()
                    .filter(setting -> !OWN_SETTING.matcher(setting.getKey()).matches())
                    .map(Object::toString)
                    .sorted()
                    .collect(Collectors.joining(";")))
            .substring(0, 12);
  }

  public void start() {
    loop.start(threadFactory, 1, this::beat);
  }

  public void stop() {
    loop.stop();
  }

  private boolean beat() {
    try {
      List<ClusterNodes.Peer> others =
          peers.beat(settingsHash).stream().filter(peer -> !peer.self()).toList();
      seen.keySet().retainAll(others.stream().map(ClusterNodes.Peer::node).toList());
      others.forEach(this::checkPeer);
    } catch (IllegalStateException e) {
      seen.clear();
      // The workers already log an outage.
      if (!DatabaseFailures.isOutage(e)) {
        throw e;
      }
    }
    return false;
  }

  private void checkPeer(ClusterNodes.Peer peer) {
    Seen before = seen.get(peer.node());
    int silentBeats =
        before != null && before.activity().equals(peer.activity()) ? before.silentBeats() + 1 : 0;
    seen.put(peer.node(), new Seen(peer.activity(), silentBeats));
    if (silentBeats >= SILENT_BEATS && peer.holding()) {
      LOG.warn(
          "Node {} has been silent for {} s, so its {} open transactions were rolled back",
          peer.node(),
          silentBeats,
          peers.evict(peer.node()));
    }
    if (!peer.settings().isEmpty()
        && !peer.settings().equals(settingsHash)
        && differing.add(peer.node())) {
      LOG.warn(
          "Node {} has other settings than this one, so results, alerts and routes depend on which"
              + " node does the work",
          peer.node());
    }
  }
}
