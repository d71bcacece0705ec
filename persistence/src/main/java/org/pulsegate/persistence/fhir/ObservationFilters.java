package org.pulsegate.persistence.fhir;

import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchConditions;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Translates the filters of an Observation search into SQL conditions on coding sets and on rows.
 * The schema calls a coding set a concept.
 */
final class ObservationFilters {
  private static final Set<String> IN_CODING_SET =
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

  /** The conditions that depend only on the coding set. */
  final Where codingSets = new Where();

  final Where rows = new Where();

  /** Whether the search names a code, so that only a few coding sets can match. */
  boolean byCode;

  /**
   * Whether the search names an id or a key (an identifier or a reference), which have indexes of
   * their own.
   */
  boolean byKey;

  final DateBounds bounds;

  private final Sql sql;
  private final List<SearchQuery.Filter> filters;

  ObservationFilters(Sql sql, List<SearchQuery.Filter> filters) {
    this.sql = sql;
    this.filters = filters;
    bounds = DateBounds.of(filters);
    for (SearchQuery.Filter filter : filters) {
      Where where = of(filter);
      boolean shared = isInCodingSet(filter);
      (shared ? codingSets : rows).and(where);
      byCode |= shared && ((SearchQuery.Tokens) filter).parameter().endsWith("code");
      byKey |=
          filter instanceof SearchQuery.Ids
              || (where.text().contains("keys &&")
                  && !(filter instanceof SearchQuery.Tokens named
                      && EncounterFilter.isOfVisits(named)));
    }
  }

  private static boolean isInCodingSet(SearchQuery.Filter filter) {
    return filter instanceof SearchQuery.Tokens tokens
        && IN_CODING_SET.contains(withoutScope(tokens.parameter()));
  }

  /** The only patients whom the search can be about; null if it does not say. */
  @Nullable List<String> patientIds() {
    for (SearchQuery.Filter filter : filters) {
      if (filter instanceof SearchQuery.Ids) {
        // A subscription to a unit's alerts is tested on each write of results, and stops here.
        Where which = of(filter);
        filters.stream()
            .filter(ObservationFilters::isInCodingSet)
            .map(this::of)
            .forEach(which::and);
        return sql.query(
            row -> row.getString(1),
            "select distinct patient_id from observation where " + which.text(),
            which.values());
      }
      if (filter instanceof SearchQuery.Tokens tokens
          && tokens.parameter().matches("patient|subject")) {
        return codes(tokens, match -> true);
      }
    }
    return null;
  }

  Where all() {
    return new Where().and(codingSets).and(rows);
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
    if (IN_CODING_SET.contains(withoutScope(parameter))) {
      return inCodingSet(shared(tokens));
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
      case "device" -> new DeviceFilter(sql).of(tokens);
      case "encounter" ->
          new EncounterFilter(sql)
              .of(tokens, filters.stream().anyMatch(SearchQuery.Ids.class::isInstance));
      case UnitFilter.PARAMETER ->
          new UnitFilter(sql).of(tokens, bounds.unitWindow(), patientIds());
      case "firmware", "serial-number" ->
          inDeviceSession(
              parameter,
              new Where().andIn(parameter.replace("-number", ""), codes(tokens, match -> true)));
      default -> keys(parameter, tokens.anyOf());
    };
  }

  /** Matches the server's results from device sessions with a given firmware or serial number. */
  private static Where inDeviceSession(String parameter, Where which) {
    return new Where()
        .and(
            "association_id in (select a.id from association a join sighting s on s.id ="
                + " a.sighting_id where "
                + parameter.replace("-number", "")
                + " <> '' and ",
            which,
            ")");
  }

  /** Matches the hashed identifiers or references of a parameter. */
  static Where keys(String parameter, List<SearchQuery.Match> anyOf) {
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
                        inCodingSet(
                            Where.of(
                                "parameter = ? and code = ? and system = ?",
                                ObservationIndex.KEY_SYSTEM,
                                parameter,
                                String.valueOf(match.system()))))));
  }

  private Where present(String parameter) {
    if (IN_CODING_SET.contains(withoutScope(parameter))
        || withoutScope(parameter).equals("value-quantity")) {
      return inCodingSet(
          scoped(
              parameter,
              withoutScope(parameter).equals("value-quantity")
                  ? ObservationIndex.UNIT
                  : withoutScope(parameter)));
    }
    return switch (parameter) {
      case "date" -> Where.of("start_us > ?", ObservationIndex.NO_TIME);
      case "patient" ->
          Where.any(
              Stream.of(
                  Where.of("patient_id <> ''"),
                  inCodingSet(
                      Where.of(
                          "parameter = ? and code = ?", ObservationIndex.KEY_SYSTEM, parameter))));
      case "value-string" -> Where.of("text_value is not null");
      case UnitFilter.PARAMETER -> new UnitFilter(sql).present(patientIds());
      case "firmware", "serial-number" -> inDeviceSession(parameter, new Where());
      case "status", SearchQuery.ID, SearchQuery.LAST_UPDATED -> new Where();
      default ->
          inCodingSet(
              Where.of("parameter = ? and code = ?", ObservationIndex.KEY_SYSTEM, parameter));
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
    // A value such as <5 is a range. It equals no number, and may be below any number.
    String comparator =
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
                                          + comparator
                                          + " = '='",
                                      match.low(),
                                      match.high());
                              case NE ->
                                  Where.of(
                                      number
                                          + " < ? or "
                                          + number
                                          + " >= ? or "
                                          + comparator
                                          + " <> '='",
                                      match.low(),
                                      match.high());
                              case GT, GE ->
                                  Where.of(
                                      number
                                          + (match.prefix() == SearchQuery.Prefix.GT
                                              ? " > ? or "
                                              : " >= ? or ")
                                          + comparator
                                          + " = '>'",
                                      match.value());
                              case LT, LE ->
                                  Where.of(
                                      number
                                          + (match.prefix() == SearchQuery.Prefix.LT
                                              ? " < ? or "
                                              : " <= ? or ")
                                          + comparator
                                          + " = '<'",
                                      match.value());
                              case SA ->
                                  Where.of(
                                      number + " >= ? and " + comparator + " <> '<'", match.high());
                              case EB ->
                                  Where.of(
                                      number + " < ? and " + comparator + " <> '>'", match.low());
                            })
                            .and(
                                SearchConditions.tokens(
                                    List.of(match.unit()), SearchQuery.Mode.EXACT)))
                .toList());
  }

  private static Where shared(SearchQuery.Tokens tokens) {
    return scoped(tokens.parameter(), withoutScope(tokens.parameter()))
        .and(SearchConditions.tokens(tokens.anyOf(), tokens.mode()));
  }

  /**
   * Selects the slots that a parameter covers: the Observation's own, its components', or both for
   * a combo parameter.
   */
  private static Where scoped(String parameter, String stored) {
    return Where.of(
        "parameter = ?"
            + (parameter.startsWith("combo-")
                ? ""
                : parameter.startsWith("component-") ? " and slot > 0" : " and slot = 0"),
        stored);
  }

  private static String withoutScope(String parameter) {
    return parameter.replaceFirst("^(combo|component)-", "");
  }

  private static Where inCodingSet(Where token) {
    return new Where().and("concept in (select concept from concept_token where ", token, ")");
  }

  private static Where inSlot(Where token) {
    return new Where()
        .and(
            "exists (select 1 from concept_token where concept = observation.concept and ",
            token,
            ")");
  }

  static List<String> codes(SearchQuery.Tokens tokens, Predicate<SearchQuery.Match> which) {
    return tokens.anyOf().stream()
        .filter(which)
        .map(SearchQuery.Match::code)
        .filter(code -> code != null && !code.isEmpty())
        .toList();
  }
}
