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
import org.pulsegate.persistence.ingest.BatchAppender;

/** Stores the batches of many devices, each of which keeps to its course, in one transaction. */
@ApplicationScoped
class GroupedBatchWriter {
  record Member(AttributionLease course, BatchAppender.Append append) {}

  /** Those that were not stored are repeats, or their courses have ended. */
  record Outcome(Set<BatchAppender.Lease> stored, boolean anyToWatch) {}

  @Inject private BatchAppender appender;

  @Transactional
  Outcome store(Collection<Member> members) {
    Map<BatchAppender.Lease, BatchAppender.Standing> standings =
        appender.lock(members.stream().map(member -> member.course().grant()).toList());
    List<BatchAppender.Append> appends = new ArrayList<>();
    Set<BatchAppender.Lease> watched = new HashSet<>();
    for (Member member : members) {
      BatchAppender.Standing standing = standings.get(member.course().grant());
      if (standing != null) {
        appends.add(member.append());
        if (!member.course().calm().holds(member.append().chunks(), standing)) {
          watched.add(member.course().grant());
        }
      }
    }
    return new Outcome(
        appender.append(appends, append -> watched.contains(append.grant())), !watched.isEmpty());
  }
}
