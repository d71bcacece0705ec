package org.pulsegate.server.derivation;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository.Hardware;

/**
 * The associations that a derivation reads, and what the choice among them depends on. It is stored
 * with the settings, so that a result can be recomputed from the stay as it was then. An
 * association that is alone has no members.
 */
public record StayMembers(List<Member> all) {
  static final StayMembers NONE = new StayMembers(List.of());

  /**
   * One association.
   *
   * @param sensorId the first of the stay's associations with the same device, serial number and
   *     firmware
   */
  record Member(long associationId, long sensorId, String model) {}

  /** The associations are earliest first. What a device did not say is taken to be unchanged. */
  static StayMembers of(List<Association> associations, Map<Long, Hardware> hardware) {
    Map<String, Long> sensorIds = new HashMap<>();
    Map<String, Hardware> known = new HashMap<>();
    List<Member> members = new ArrayList<>();
    for (Association one : associations) {
      Hardware said = Objects.requireNonNull(hardware.get(one.id()));
      String key = Source.sensorKey(one.deviceId(), said.serial(), said.firmware());
      Hardware before = known.get(key);
      if (before == null
          || differ(before.serial(), said.serial())
          || differ(before.firmware(), said.firmware())) {
        sensorIds.put(key, one.id());
        known.put(key, said);
      } else {
        known.put(
            key,
            new Hardware(
                said.model(),
                either(said.serial(), before.serial()),
                either(said.firmware(), before.firmware())));
      }
      members.add(
          new Member(
              one.id(),
              sensorIds.getOrDefault(key, one.id()),
              said.model().replaceAll("\\s", " ")));
    }
    return new StayMembers(List.copyOf(members));
  }

  /** Reads what {@link #text} wrote. Ticks from before there were stays were derived alone. */
  public static StayMembers parse(@Nullable String text) {
    return text == null
        ? NONE
        : new StayMembers(
            text.lines()
                .map(line -> line.split(" ", 3))
                .map(
                    parts ->
                        new Member(Long.parseLong(parts[0]), Long.parseLong(parts[1]), parts[2]))
                .toList());
  }

  String text() {
    return all.stream()
        .map(one -> one.associationId() + " " + one.sensorId() + " " + one.model())
        .collect(Collectors.joining("\n"));
  }

  /** The ids of all but one. */
  public List<Long> otherIds(long associationId) {
    return all.stream().map(Member::associationId).filter(id -> id != associationId).toList();
  }

  Member get(long associationId) {
    return all.stream()
        .filter(one -> one.associationId() == associationId)
        .findFirst()
        .orElse(new Member(associationId, associationId, ""));
  }

  /** The associations that have joined, left or changed, as one of the stay's own sees it. */
  List<Long> differingFrom(StayMembers earlier, long ownId) {
    boolean everAlone = all.isEmpty() || earlier.all.isEmpty();
    return Stream.concat(all.stream(), earlier.all.stream())
        .filter(one -> !(all.contains(one) && earlier.all.contains(one)))
        .map(Member::associationId)
        .filter(id -> id != ownId || !everAlone)
        .distinct()
        .toList();
  }

  private static boolean differ(String first, String second) {
    return !first.isEmpty() && !second.isEmpty() && !first.equals(second);
  }

  private static String either(String newer, String older) {
    return newer.isEmpty() ? older : newer;
  }
}
