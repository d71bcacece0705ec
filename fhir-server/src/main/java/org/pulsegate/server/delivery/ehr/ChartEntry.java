package org.pulsegate.server.delivery.ehr;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.delivery.ForwardedResultRepository;
import org.pulsegate.persistence.search.StoredResource;

/**
 * What one event asks a route to put on one patient's chart. A result that a correction has moved
 * is two results to the other system, with two names: the one is withdrawn, and the other is new.
 * Few EHRs let a result change its patient, and HL7 v2 has no way to say so.
 *
 * @param version the newest that is about the event's patient
 * @param name the value of the identifier under which it goes
 * @param before what the route has sent under that name; null if nothing can have arrived
 * @param moved whether the result has also been another person's
 */
record ChartEntry(
    StoredResource version,
    String name,
    ForwardedResultRepository.@Nullable Versions before,
    boolean moved) {
  /**
   * Finds the entry for an event.
   *
   * @param versions all of the result's, the newest first
   * @param sent what the route has sent of it by name, the latest first
   * @param person gives a version's patient, after all merges
   */
  static ChartEntry of(
      int eventVersion,
      List<StoredResource> versions,
      Map<String, ForwardedResultRepository.Versions> sent,
      Function<StoredResource, String> person) {
    Map<Integer, String> persons =
        versions.stream().collect(Collectors.toMap(StoredResource::version, person));
    String own = Objects.requireNonNull(persons.get(eventVersion));
    StoredResource newest =
        versions.stream()
            .filter(one -> own.equals(persons.get(one.version())))
            .findFirst()
            .orElseThrow();
    boolean moved = !persons.values().stream().allMatch(own::equals);
    return sent.entrySet().stream()
        .filter(one -> own.equals(persons.get(one.getValue().first())))
        .findFirst()
        .map(one -> new ChartEntry(newest, one.getKey(), one.getValue(), moved))
        .orElseGet(
            () ->
                new ChartEntry(
                    newest,
                    sent.isEmpty() ? newest.id() : newest.id() + "/" + newest.version(),
                    null,
                    moved));
  }
}
