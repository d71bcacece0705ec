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
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.search.SearchToken;

/**
 * The values by which an Observation is found.
 *
 * @param patientId empty unless its subject is a Patient of this server
 * @param codingSet the tokens that it shares with others of its kind, which are stored once
 * @param keys its own identifiers and references
 * @param numbers its value and then each component's; null where that is not a quantity
 * @param text its value without case and accents, if that is a string
 * @param effective null if it has no time
 */
public record ObservationIndex(
    String patientId,
    @Nullable String deviceId,
    @Nullable String metricId,
    List<SearchToken> codingSet,
    List<SearchToken> keys,
    List<@Nullable Double> numbers,
    @Nullable String text,
    @Nullable Span effective) {
  /**
   * A token of the coding set that records the system and parameter of each key. It answers
   * searches for any key of a parameter or system.
   */
  public static final String KEY_SYSTEM = "key-system";

  /**
   * A token of the coding set for a number's unit. There is one for the coded unit, and one without
   * a system for the unit as written.
   */
  public static final String UNIT = "unit";

  /** A token of the coding set for the text of a code that has no coding. */
  public static final String CODE_TEXT = "code-text";

  /**
   * A token of the coding set of Observations that last longer than {@link #BRIEF_US}. A date
   * search can bound the start time of all others.
   */
  public static final String LONG = "long";

  public static final long BRIEF_US = 300 * Span.SECOND_US;

  /**
   * Stored in the time columns of an Observation without a time. It is lower than any time, and
   * than the open start of a period.
   */
  static final long NO_TIME = Long.MIN_VALUE;

  /**
   * Hashes a key to 64 bits. A null system gives the hash that a search without a system looks for.
   */
  static long hash(String parameter, @Nullable String system, String code) {
    return hash(parameter + "\0" + (system == null ? "" : "=" + system) + "\0" + code);
  }

  static long hash(String text) {
    return ByteBuffer.wrap(Sha256.of(text.getBytes(UTF_8))).getLong();
  }

  /** The id of the Encounter that it names, if that is kept in a column and not as a key. */
  @Nullable String encounterId(String id) {
    return keys.stream()
        .filter(key -> isInColumn(id, key))
        .map(SearchToken::code)
        .findFirst()
        .orElse(null);
  }

  /**
   * Nearly all of the server's own Observations name an Encounter, and a key would slow each write.
   */
  private static boolean isInColumn(String id, SearchToken key) {
    return ServerIds.isOne(id)
        && key.parameter().equals("encounter")
        && key.system().equals("Encounter");
  }

  @Nullable String keysArray(String id) {
    List<SearchToken> hashed = keys.stream().filter(key -> !isInColumn(id, key)).toList();
    return hashed.isEmpty()
        ? null
        : hashed.stream()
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
