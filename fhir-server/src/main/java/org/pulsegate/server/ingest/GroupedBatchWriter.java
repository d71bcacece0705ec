package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.pulsegate.persistence.association.LeaseRepository.Lease;
import org.pulsegate.persistence.ingest.BatchAppender;

/** Stores the batches of many devices that have an attribution lease, in one transaction. */
@ApplicationScoped
class GroupedBatchWriter {
  record Member(AttributionLease lease, BatchAppender.Append append, boolean mayAlert) {}

  /**
   * A batch is missing from {@code stored} if it is a repeat, its lease has ended, or another
   * writer has its device.
   */
  record Outcome(Set<Lease> stored, boolean anyToWatch) {}

  @Inject private BatchAppender appender;

  @Transactional
  Outcome store(Collection<Member> members) {
    Map<Lease, BatchAppender.AlertState> standings =
        appender.lock(members.stream().map(member -> member.lease().stored()).toList());
    List<BatchAppender.Append> appends = new ArrayList<>();
    Set<Lease> watched = new HashSet<>();
    for (Member member : members) {
      BatchAppender.AlertState standing = standings.get(member.lease().stored());
      if (standing != null) {
        appends.add(member.append());
        if (member.mayAlert() || member.lease().prefilter().awaitsSamples(standing)) {
          watched.add(member.lease().stored());
        }
      }
    }
    return new Outcome(
        appender.append(appends, append -> watched.contains(append.lease())), !watched.isEmpty());
  }
}
