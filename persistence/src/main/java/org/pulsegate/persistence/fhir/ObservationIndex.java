package org.pulsegate.persistence.fhir;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.search.SearchToken;

/**
 * What an Observation is searched by.
 *
 * @param patientId empty unless its subject is a Patient of this server
 * @param concept the tokens that it shares with others of its kind, which are stored once
 * @param keys its own identifiers and references
 * @param numbers its value and then each component's; null where that is no quantity
 * @param text its value, folded, if that is a string
 * @param effective null if it has no time
 */
public record ObservationIndex(
    String patientId,
    @Nullable String deviceId,
    @Nullable String metricId,
    List<SearchToken> concept,
    List<SearchToken> keys,
    List<@Nullable Double> numbers,
    @Nullable String text,
    @Nullable Span effective) {
  /**
   * In the concept, the system of each key. By it are found those that have any key of a parameter.
   */
  public static final String KEY_SYSTEM = "key-system";

  /** In the concept, a number's unit: coded, and again as it is written, with no system. */
  public static final String UNIT = "unit";

  /** In the concept, the text of a code that has no coding. */
  public static final String CODE_TEXT = "code-text";

  /**
   * In the concept of those that last longer than {@link #BRIEF_US}. The others are found by their
   * start alone.
   */
  public static final String LONG = "long";

  public static final long BRIEF_US = 300 * Span.SECOND_US;

  /** Stands in the columns for "no time", below any time and the open start of any period. */
  static final long NO_TIME = Long.MIN_VALUE;

  /** A key's 64 bits. A null system stands for any. */
  static long hash(String parameter, @Nullable String system, String code) {
    return hash(parameter + "\0" + (system == null ? "" : "=" + system) + "\0" + code);
  }

  static long hash(String text) {
    return ByteBuffer.wrap(Sha256.of(text.getBytes(UTF_8))).getLong();
  }

  @Nullable String keysArray() {
    return keys.isEmpty()
        ? null
        : keys.stream()
            .flatMap(
                key ->
                    Stream.of(
                        hash(key.parameter(), key.system(), key.code()),
                        hash(key.parameter(), null, key.code())))
            .map(String::valueOf)
            .collect(Collectors.joining(",", "{", "}"));
  }

  @Nullable String numbersArray() {
    return numbers.stream().allMatch(Objects::isNull)
        ? null
        : numbers.stream().map(String::valueOf).collect(Collectors.joining(",", "{", "}"));
  }
}
