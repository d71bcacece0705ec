package org.pulsegate.persistence.fhir;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchConditions;
import org.pulsegate.persistence.search.SearchQuery;

/** The filters of a search of Observations, as conditions on their concepts and on their rows. */
final class ObservationFilters {
  private static final Set<String> SHARED =
      Set.of(
          "code",
          "category",
          "method",
          "value-concept",
          "data-absent-reason",
          "_tag",
          "_security",
          "_profile");
  private static final String PATIENT = "Patient";

  /** On the column concept alone. */
  final Where concepts = new Where();

  final Where rows = new Where();

  /** Whether a code is searched for, so that few concepts can match. */
  boolean byCode;

  /**
   * Whether something other than a patient, a code or a time narrows the search, and has its own
   * index.
   */
  boolean byKey;

  /** No Observation that ends before this time can match. */
  long endsAfterUs = Long.MIN_VALUE;

  private final Sql sql;

  ObservationFilters(Sql sql, List<SearchQuery.Filter> filters) {
    this.sql = sql;
    for (SearchQuery.Filter filter : filters) {
      Where where = of(filter);
      boolean shared =
          filter instanceof SearchQuery.Tokens tokens && SHARED.contains(bare(tokens.parameter()));
      (shared ? concepts : rows).and(where);
      byCode |= shared && ((SearchQuery.Tokens) filter).parameter().endsWith("code");
      if (filter instanceof SearchQuery.Dates dates && dates.parameter().equals("date")) {
        endsAfterUs =
            Math.max(
                endsAfterUs,
                dates.anyOf().stream()
                    .mapToLong(
                        match ->
                            match.prefix() == SearchQuery.Prefix.GE
                                    || match.prefix() == SearchQuery.Prefix.GT
                                ? match.range().startUs()
                                : Long.MIN_VALUE)
                    .min()
                    .orElseThrow());
      }
      byKey |= filter instanceof SearchQuery.Ids || where.text().contains("keys &&");
    }
  }

  Where all() {
    return new Where().and(concepts).and(rows);
  }

  private Where of(SearchQuery.Filter filter) {
    if (filter instanceof SearchQuery.Ids ids) {
      return new Where().andIn("id", ids.anyOf());
    } else if (filter instanceof SearchQuery.Own own) {
      return Where.of("starts_with(id, ?)", own.idPrefix());
    } else if (filter instanceof SearchQuery.Any any) {
      return SearchConditions.anyOfAll(any, this::of);
    } else if (filter instanceof SearchQuery.Not not) {
      return of(not.filter()).negated();
    } else if (filter instanceof SearchQuery.Dates dates) {
      return dates.parameter().equals("date")
          ? SearchConditions.dates("start_us", "end_us", dates.anyOf())
              .and("start_us > ?", ObservationIndex.NO_TIME)
          : SearchConditions.updated(dates.anyOf());
    } else if (filter instanceof SearchQuery.Present present) {
      return present(present.parameter());
    } else if (filter instanceof SearchQuery.Quantities quantities) {
      return inSlot(quantities(quantities));
    } else if (filter instanceof SearchQuery.Pairs pairs) {
      return Where.any(pairs.anyOf().stream().map(ObservationFilters::pair));
    }
    return tokens((SearchQuery.Tokens) filter);
  }

  private Where tokens(SearchQuery.Tokens tokens) {
    String parameter = tokens.parameter();
    if (SHARED.contains(bare(parameter))) {
      return inConcept(shared(tokens));
    }
    return switch (parameter) {
      case "status" ->
          Where.any(
              tokens.anyOf().stream()
                  .filter(
                      match ->
                          match.system() == null
                              || match.system().equals("http://hl7.org/fhir/observation-status"))
                  .map(
                      match ->
                          match.code() == null
                              ? new Where()
                              : Where.of("status = ?", match.code())));
      case "value-string" ->
          Where.any(
              tokens.anyOf().stream()
                  .map(
                      match ->
                          Where.of(
                              tokens.mode() == SearchQuery.Mode.CONTAINS
                                  ? "strpos(text_value, ?) > 0"
                                  : "starts_with(text_value, ?)",
                              String.valueOf(match.code()))));
      case "patient", "subject" -> {
        List<String> patients =
            codes(tokens, match -> match.system() == null || match.system().equals(PATIENT));
        Where others =
            keys(
                "subject",
                tokens.anyOf().stream().filter(match -> !PATIENT.equals(match.system())).toList());
        yield tokens.anyOf().stream().allMatch(match -> PATIENT.equals(match.system()))
            ? new Where().andIn("patient_id", patients)
            : Where.any(Stream.of(new Where().andIn("patient_id", patients), others));
      }
      case "device" -> device(tokens);
      case "firmware", "serial-number" ->
          sighted(
              parameter,
              new Where().andIn(parameter.replace("-number", ""), codes(tokens, match -> true)));
      default -> keys(parameter, tokens.anyOf());
    };
  }

  /**
   * A device's Observations are those of all its metrics. Ours carry the device's id; a client's do
   * not.
   */
  private Where device(SearchQuery.Tokens tokens) {
    List<String> devices =
        withParts(
            codes(tokens, match -> match.system() == null || match.system().equals("Device")));
    Map<Boolean, List<String>> metrics =
        codes(tokens, match -> match.system() == null || match.system().equals("DeviceMetric"))
            .stream()
            .collect(Collectors.partitioningBy(id -> ServerIds.deviceOfMetric(id).isPresent()));
    List<String> own = Objects.requireNonNull(metrics.get(true));
    Where sources =
        SearchConditions.tokens(
            devices.stream().map(id -> new SearchQuery.Match("Device", id)).toList(),
            SearchQuery.Mode.EXACT);
    List<SearchQuery.Match> others =
        Stream.of(
                tokens.anyOf().stream()
                    .filter(
                        match -> match.system() != null && !match.system().startsWith("Device")),
                Stream.concat(
                        Objects.requireNonNull(metrics.get(false)).stream()
                            .filter(id -> !ServerIds.isOne(id)),
                        sql
                            .query(
                                row -> row.getString(1),
                                "select substr(reference, 14) from resource_token where parameter"
                                    + " in ('source', 'parent') and starts_with(reference,"
                                    + " 'DeviceMetric/') and (parameter = 'parent' or not"
                                    + " "
                                    + ServerIds.referredToIn("reference", "DeviceMetric")
                                    + ") and "
                                    + sources.text(),
                                sources.values())
                            .stream())
                    .map(id -> new SearchQuery.Match("DeviceMetric", id)))
            .flatMap(matches -> matches)
            .toList();
    List<String> inChannel =
        Stream.concat(
                own.stream(),
                others.stream()
                    .map(SearchQuery.Match::code)
                    .filter(id -> id != null && ServerIds.isOne(id)))
            .toList();
    return Where.any(
        Stream.of(
                devices.isEmpty()
                    ? Stream.<Where>empty()
                    : Stream.of(new Where().andIn("device_id", devices)),
                inChannel.isEmpty()
                    ? Stream.<Where>empty()
                    : Stream.of(
                        new Where()
                            .andIn(
                                "device_id",
                                inChannel.stream()
                                    .map(id -> id.split("\\.", 2)[0])
                                    .distinct()
                                    .toList())
                            .andIn("metric_id", inChannel)),
                others.isEmpty() ? Stream.<Where>empty() : Stream.of(keys("device", others)))
            .flatMap(choices -> choices));
  }

  /**
   * Some devices and all below them, less our own modules and channels where the whole device's id
   * finds theirs.
   */
  private List<String> withParts(List<String> devices) {
    return sql.query(
        row -> row.getString(1),
        """
        with recursive part (id) as (select unnest(cast(? as text[])) collate "C" union
          select substr(t.reference, 8) from part join resource_token t on t.parameter = 'parent' and left(t.code, 200) = part.id
          where t.system = 'Device' and starts_with(t.reference, 'Device/') and not (%s and strpos(part.id, '.') = 0 and %s))
        select id from part
        """
            .formatted(ServerIds.in("part.id"), ServerIds.referredToIn("t.reference", "Device")),
        (Object) devices.toArray(String[]::new));
  }

  /** Our results from while a device gave a firmware or a serial number. */
  private static Where sighted(String parameter, Where which) {
    return new Where()
        .and(
            "association_id in (select a.id from association a join sighting s on s.id ="
                + " a.sighting_id where "
                + parameter.replace("-number", "")
                + " <> '' and ",
            which,
            ")");
  }

  private static Where keys(String parameter, List<SearchQuery.Match> anyOf) {
    long[] hashes =
        anyOf.stream()
            .filter(match -> match.code() != null)
            .mapToLong(
                match ->
                    ObservationIndex.hash(parameter, match.system(), String.valueOf(match.code())))
            .toArray();
    return Where.any(
        Stream.concat(
            hashes.length == 0 ? Stream.empty() : Stream.of(Where.of("keys && ?", (Object) hashes)),
            anyOf.stream()
                .filter(match -> match.code() == null)
                .map(
                    match ->
                        inConcept(
                            Where.of(
                                "parameter = ? and code = ? and system = ?",
                                ObservationIndex.KEY_SYSTEM,
                                parameter,
                                String.valueOf(match.system()))))));
  }

  private static Where present(String parameter) {
    if (SHARED.contains(bare(parameter)) || bare(parameter).equals("value-quantity")) {
      return inConcept(
          scoped(
              parameter,
              bare(parameter).equals("value-quantity") ? ObservationIndex.UNIT : bare(parameter)));
    }
    return switch (parameter) {
      case "date" -> Where.of("start_us > ?", ObservationIndex.NO_TIME);
      case "patient" ->
          Where.any(
              Stream.of(
                  Where.of("patient_id <> ''"),
                  inConcept(
                      Where.of(
                          "parameter = ? and code = ?", ObservationIndex.KEY_SYSTEM, parameter))));
      case "value-string" -> Where.of("text_value is not null");
      case "firmware", "serial-number" -> sighted(parameter, new Where());
      case "status", SearchQuery.ID, SearchQuery.LAST_UPDATED -> new Where();
      default ->
          inConcept(Where.of("parameter = ? and code = ?", ObservationIndex.KEY_SYSTEM, parameter));
    };
  }

  private static Where pair(SearchQuery.Pair pair) {
    Where value =
        pair.value() instanceof SearchQuery.Quantities quantities
            ? quantities(quantities)
            : shared((SearchQuery.Tokens) pair.value());
    return inSlot(
        value.and(
            "slot in (select slot from concept_token where concept = observation.concept and ",
            shared(pair.code()),
            ")"));
  }

  private static Where quantities(SearchQuery.Quantities quantities) {
    String number = "observation.numbers[slot + 1]";
    // A value such as <5 is a range: it equals nothing, and may be below anything.
    String side =
        "coalesce((select left(code, 1) from concept_token c where c.concept = observation.concept"
            + " and c.slot = concept_token.slot and c.parameter = 'comparator'), '=')";
    return scoped(quantities.parameter(), ObservationIndex.UNIT)
        .andAny(
            quantities.anyOf().stream()
                .map(
                    match ->
                        (switch (match.prefix()) {
                              case EQ ->
                                  Where.of(
                                      number
                                          + " >= ? and "
                                          + number
                                          + " < ? and "
                                          + side
                                          + " = '='",
                                      match.low(),
                                      match.high());
                              case NE ->
                                  Where.of(
                                      number + " < ? or " + number + " >= ? or " + side + " <> '='",
                                      match.low(),
                                      match.high());
                              case GT, GE ->
                                  Where.of(
                                      number
                                          + (match.prefix() == SearchQuery.Prefix.GT
                                              ? " > ? or "
                                              : " >= ? or ")
                                          + side
                                          + " = '>'",
                                      match.value());
                              case LT, LE ->
                                  Where.of(
                                      number
                                          + (match.prefix() == SearchQuery.Prefix.LT
                                              ? " < ? or "
                                              : " <= ? or ")
                                          + side
                                          + " = '<'",
                                      match.value());
                              case SA ->
                                  Where.of(number + " >= ? and " + side + " <> '<'", match.high());
                              case EB ->
                                  Where.of(number + " < ? and " + side + " <> '>'", match.low());
                            })
                            .and(
                                SearchConditions.tokens(
                                    List.of(match.unit()), SearchQuery.Mode.EXACT)))
                .toList());
  }

  private static Where shared(SearchQuery.Tokens tokens) {
    return scoped(tokens.parameter(), bare(tokens.parameter()))
        .and(SearchConditions.tokens(tokens.anyOf(), tokens.mode()));
  }

  /** A parameter looks at the Observation itself, at its components, or as a combo at both. */
  private static Where scoped(String parameter, String stored) {
    return Where.of(
        "parameter = ?"
            + (parameter.startsWith("combo-")
                ? ""
                : parameter.startsWith("component-") ? " and slot > 0" : " and slot = 0"),
        stored);
  }

  private static String bare(String parameter) {
    return parameter.replaceFirst("^(combo|component)-", "");
  }

  private static Where inConcept(Where token) {
    return new Where().and("concept in (select concept from concept_token where ", token, ")");
  }

  private static Where inSlot(Where token) {
    return new Where()
        .and(
            "exists (select 1 from concept_token where concept = observation.concept and ",
            token,
            ")");
  }

  private static List<String> codes(SearchQuery.Tokens tokens, Predicate<SearchQuery.Match> which) {
    return tokens.anyOf().stream()
        .filter(which)
        .map(SearchQuery.Match::code)
        .filter(code -> code != null && !code.isEmpty())
        .toList();
  }
}
