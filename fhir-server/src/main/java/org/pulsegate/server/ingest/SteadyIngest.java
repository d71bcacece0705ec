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
import org.pulsegate.persistence.Streams;

/** Stores the batches of many devices, each of which keeps to its course, in one transaction. */
@ApplicationScoped
class SteadyIngest {
  record Member(Course course, Streams.Append append) {}

  /** Those that were not stored are repeats, or their courses have ended. */
  record Outcome(Set<Streams.Grant> stored, boolean anyToWatch) {}

  @Inject private Streams streams;

  @Transactional
  Outcome store(Collection<Member> members) {
    Map<Streams.Grant, Streams.Standing> standings =
        streams.lock(members.stream().map(member -> member.course().grant()).toList());
    List<Streams.Append> appends = new ArrayList<>();
    Set<Streams.Grant> watched = new HashSet<>();
    for (Member member : members) {
      Streams.Standing standing = standings.get(member.course().grant());
      if (standing != null) {
        appends.add(member.append());
        if (!member.course().calm().holds(member.append().chunks(), standing)) {
          watched.add(member.course().grant());
        }
      }
    }
    return new Outcome(
        streams.append(appends, append -> watched.contains(append.grant())), !watched.isEmpty());
  }
}
