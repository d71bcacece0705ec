package org.pulsegate.adapters.hl7;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.TimeFields.Field;
import org.pulsegate.adapters.hl7.TimeFields.Role;
import org.pulsegate.adapters.hl7.syntax.Times;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;

/**
 * A message with times that have no offset and lie near a change of the clocks. What they mean
 * depends on the messages before it, so it is given its offsets here before it is read.
 */
public final class ClockChange {
  private static final Duration BEFORE = Duration.ofHours(2);

  /** For this long a clock that was not changed is followed. */
  private static final Duration AFTER = Duration.ofHours(24);

  /** After a longer pause, the sender's other messages say more than a device's own. */
  private static final Duration PAUSE = Duration.ofMinutes(30);

  private static final int MOST_CARRIED = 64;

  /**
   * What the next message needs to know of one.
   *
   * @param carried hashes of the values of the first pass that a monitor may go on repeating
   */
  public record Mark(long timeUs, int offsetS, long sentUs, Set<String> carried) {}

  /**
   * A message whose times near the change all have an offset.
   *
   * @param bearsOnNext false if the mark need not be kept
   */
  public record Dated(Message message, Mark mark, boolean bearsOnNext) {}

  private final Message message;
  private final TimeFields fields;
  private final ZoneId zone;
  private final ZoneOffsetTransition change;
  private final @Nullable Instant arrival;
  private final WallClock clock;

  private ClockChange(
      Message message,
      TimeFields fields,
      ZoneId zone,
      ZoneOffsetTransition change,
      @Nullable Instant arrival) {
    this.message = message;
    this.fields = fields;
    this.zone = zone;
    this.change = change;
    this.arrival = arrival;
    clock = new WallClock(change, sent());
  }

  /** Empty for all other messages. The arrival is null for one from a file. */
  public static Optional<ClockChange> near(
      Message message, ZoneId sendersZone, @Nullable Instant arrival) {
    ZoneId zone = Times.zoneOf(message.header(), sendersZone);
    if (zone.getRules().isFixedOffset()) {
      return Optional.empty();
    }
    TimeFields fields = new TimeFields(message);
    return fields.all().stream()
        .flatMap(field -> Times.withoutOffset(field.text()).stream())
        .map(shown -> shown.atZone(zone).toInstant())
        .flatMap(
            time ->
                Stream.ofNullable(zone.getRules().previousTransition(time.plus(BEFORE)))
                    .filter(change -> time.isBefore(change.getInstant().plus(AFTER))))
        .findFirst()
        .map(change -> new ClockChange(message, fields, zone, change, arrival));
  }

  public long changeUs() {
    return Span.micros(change.getInstant());
  }

  /** A hash that is the same for all messages of one sender. */
  public String sender() {
    return Sha256.hex(message.sender() + "|" + message.header().get(4));
  }

  /** The same for messages that are sent in order: one device's, or one feed's admissions. */
  public String stream() {
    return Sha256.hex(sender() + (Report.isOne(message) ? fields.subject() : ""));
  }

  /** Takes the marks of the last message of its {@link #stream} and of its {@link #sender}. */
  public Dated date(@Nullable Mark ofStream, @Nullable Mark ofSender) {
    Field lead = lead();
    Optional<LocalDateTime> shown = Times.withoutOffset(lead.text());
    boolean ranThrough =
        ofStream != null && shown.filter(at -> clock.ranThrough(at, ofStream, arrival)).isPresent();
    OffsetDateTime time =
        shown
            .filter(at -> ranThrough || clock.isInChange(at))
            .map(
                at ->
                    at.atOffset(
                        ranThrough
                            ? change.getOffsetBefore()
                            : clock.ofMessage(at, previous(at, ofStream, ofSender))))
            .orElseGet(() -> plain(lead));
    Set<String> carried = new TreeSet<>(ofStream == null ? Set.of() : ofStream.carried());
    Message dated = fields.with(offsets(lead, time, ranThrough, carried));
    return new Dated(
        dated,
        new Mark(
            Span.micros(time.toInstant()),
            time.getOffset().getTotalSeconds(),
            Span.micros(Objects.requireNonNullElse(clock.sent(), time.toInstant())),
            carried),
        time.toInstant().isBefore(change.getInstant().plus(BEFORE))
            || (ofStream != null
                && ofStream.offsetS() != change.getOffsetAfter().getTotalSeconds()));
  }

  private @Nullable Mark previous(
      LocalDateTime shown, @Nullable Mark ofStream, @Nullable Mark ofSender) {
    long sinceUs = Span.micros(shown.toInstant(change.getOffsetBefore()).minus(PAUSE));
    return ofSender == null || (ofStream != null && ofStream.timeUs() >= sinceUs)
        ? ofStream
        : ofSender;
  }

  /** The offsets of the other times follow from the lead's. Brings what is carried up to date. */
  private Map<Field, ZoneOffset> offsets(
      Field lead, OffsetDateTime time, boolean ranThrough, Set<String> carried) {
    Map<Field, ZoneOffset> offsets = new HashMap<>();
    Map<String, Instant> lastOfSeries = new HashMap<>();
    Instant newest = time.toInstant();
    Instant group = newest;
    for (Field field : fields.all()) {
      LocalDateTime shown = Times.withoutOffset(field.text()).orElse(null);
      if (shown == null || !isNear(shown)) {
        continue;
      }
      Instant last = lastOfSeries.get(field.series());
      ZoneOffset offset;
      if (ranThrough) {
        offset = change.getOffsetBefore();
      } else if (!clock.isInChange(shown)) {
        offset = clock.usual(shown);
      } else if (field.role() == Role.SENT || field.role() == Role.GROUP_END) {
        offset = field.equals(lead) ? time.getOffset() : clock.inOrder(shown, group);
      } else if (last != null) {
        offset = clock.inOrder(shown, last);
      } else if (carried.contains(valueHash(field))) {
        offset = change.getOffsetBefore();
      } else {
        offset = clock.notAfter(shown, newest);
      }
      offsets.put(field, offset);
      Instant at = shown.toInstant(offset);
      lastOfSeries.put(field.series(), at);
      group = field.role() == Role.GROUP ? at : group;
      newest = last != null && at.isAfter(newest) ? at : newest;
      if (field.role() == Role.VALUE && Report.isOne(message)) {
        carried.removeIf(hash -> hash.startsWith(seriesHash(field)));
        if (isFirstPass(shown, at) && at.isBefore(newest) && carried.size() < MOST_CARRIED) {
          carried.add(valueHash(field));
        }
      }
    }
    return offsets;
  }

  /** The time that says most of when the message's values were taken. */
  private Field lead() {
    Optional<Field> group = first(Role.GROUP);
    Optional<Field> header = group.or(() -> first(Role.SENT));
    List<Field> values =
        List.copyOf(
            fields.all().stream()
                .filter(field -> field.role() == Role.VALUE)
                .collect(Collectors.toMap(Field::series, field -> field, (first, later) -> first))
                .values());
    return header
        .filter(
            field ->
                isInChange(field)
                    && (group.isPresent()
                        || values.stream().anyMatch(value -> isAbout(value, field))))
        .or(() -> values.stream().max(Comparator.comparing(field -> plain(field).toInstant())))
        .or(() -> header)
        .orElse(fields.all().get(0));
  }

  /** The first time that is certain of when the values were gathered, sent or received. */
  private @Nullable Instant sent() {
    return Stream.of(
            Report.isOne(message) ? Optional.<Field>empty() : first(Role.GROUP), first(Role.SENT))
        .flatMap(Optional::stream)
        // A clock that showed a skipped hour may still be an hour behind.
        .filter(field -> change.isOverlap() ? !isInChange(field) : hasOffset(field))
        .map(field -> plain(field).toInstant())
        .findFirst()
        .orElse(arrival);
  }

  private Optional<Field> first(Role role) {
    return fields.all().stream().filter(field -> field.role() == role).findFirst();
  }

  private boolean isAbout(Field one, Field other) {
    return Duration.between(plain(one), plain(other)).abs().toMinutes() < 2;
  }

  private boolean isNear(LocalDateTime shown) {
    return Duration.between(shown, change.getDateTimeBefore()).abs().compareTo(AFTER.plus(BEFORE))
        < 0;
  }

  private boolean isFirstPass(LocalDateTime shown, Instant at) {
    return change.isOverlap() && clock.isInChange(shown) && at.isBefore(change.getInstant());
  }

  private boolean isInChange(Field field) {
    return Times.withoutOffset(field.text())
        .filter(shown -> zone.getRules().getTransition(shown) != null)
        .isPresent();
  }

  private static boolean hasOffset(Field field) {
    return Times.withoutOffset(field.text()).isEmpty();
  }

  /** As the zone's rules alone have it. */
  private OffsetDateTime plain(Field field) {
    return Times.parse(field.text(), zone).toOffsetDateTime();
  }

  private static String seriesHash(Field field) {
    return Sha256.hex(field.series()).substring(0, 8);
  }

  private static String valueHash(Field field) {
    return seriesHash(field) + Sha256.hex(field.text() + field.value()).substring(0, 8);
  }
}
