package org.pulsegate.server.http.fhir.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Parameters;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.fhir.CodingSetRepository;
import org.pulsegate.persistence.fhir.ObservationIndex;
import org.pulsegate.persistence.fhir.ObservationSearch;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.operations.StatisticsMapper.Series;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** {@code Observation/$stats}: statistics of a patient's values for some codes. */
@ApplicationScoped
public class StatsOperation {
  static final int MOST_READINGS = 500_000;

  @Inject private AuthorizedStore store;
  @Inject private ObservationSearch search;
  @Inject private CodingSetRepository codingSets;

  @Transactional
  public FhirResponse answer(FhirRequest request) {
    request.allowOnly(
        "subject",
        "code",
        "system",
        "coding",
        "duration",
        "period",
        "statistic",
        "include",
        "limit");
    String subject =
        request
            .one("subject")
            .map(text -> text.contains("/") || text.contains(":") ? text : "Patient/" + text)
            .orElseThrow(() -> RequestException.invalid("$stats needs a subject"));
    List<String> wanted = StatisticsMapper.named(request.all("statistic"));
    List<SearchQuery.Match> codes = codes(request);
    if (codes.isEmpty() || subject.contains(",")) {
      throw RequestException.invalid(
          "$stats needs one subject, and a code with its system or a coding");
    }
    List<SearchQuery.Filter> filters =
        new ArrayList<>(
            store
                .request(
                    request.caller(),
                    ResourceType.OBSERVATION,
                    Map.of(
                        "subject",
                        List.of(subject),
                        "status:not",
                        List.of("entered-in-error"),
                        "date",
                        dates(request)),
                    request.base(),
                    false)
                .search()
                .filters());
    filters.add(new SearchQuery.Tokens("combo-code", codes, SearchQuery.Mode.EXACT));
    List<ObservationSearch.Summary> found =
        search.summaries(
            store.limited(request.caller(), ResourceType.OBSERVATION, 's', filters),
            MOST_READINGS + 1);
    if (found.size() > MOST_READINGS) {
      throw RequestException.tooCostly(
          "$stats reads at most " + MOST_READINGS + " Observations; give a shorter time");
    }
    found.stream()
        .map(ObservationSearch.Summary::patientId)
        .filter(id -> !id.isEmpty())
        .forEach(request.patientsSeen()::add);
    Map<StatisticsMapper.Key, Series> series = series(found, codes);
    ObjectNode json = Json.read(Fhir.json(statistics(subject, series, wanted)));
    if (request.all("include").contains("true")) {
      addSources(request, found, json);
    }
    return FhirResponse.ok(Json.write(json));
  }

  private static Parameters statistics(
      String subject, Map<StatisticsMapper.Key, Series> series, List<String> wanted) {
    Parameters answer = new Parameters();
    series.forEach(
        (key, values) -> {
          List<StatisticsMapper.Key> sameCode =
              series.keySet().stream()
                  .filter(
                      other ->
                          other.code().equals(key.code()) && other.system().equals(key.system()))
                  .toList();
          long unusable =
              sameCode.stream()
                  .filter(other -> other.unit().isEmpty())
                  .map(series::get)
                  .mapToLong(none -> none.values.getN())
                  .sum();
          if (!key.unit().isEmpty() || sameCode.size() == 1) {
            answer
                .addParameter()
                .setName("statistics")
                .setResource(StatisticsMapper.observation(subject, key, values, wanted, unusable));
          }
        });
    return answer;
  }

  private static List<SearchQuery.Match> codes(FhirRequest request) {
    return Stream.concat(
            request.all("code").stream()
                .map(code -> new SearchQuery.Match(request.one("system").orElse(null), code)),
            request.all("coding").stream()
                .map(coding -> coding.split("\\|", 2))
                .map(
                    parts ->
                        new SearchQuery.Match(
                            parts.length == 1 ? null : parts[0], parts[parts.length - 1])))
        .toList();
  }

  private void addSources(
      FhirRequest request, List<ObservationSearch.Summary> found, ObjectNode json) {
    int limit =
        request
            .one("limit")
            .map(text -> SearchRequest.wholeNumber("limit", text, SearchRequest.MOST_COUNT))
            .orElse(SearchRequest.MOST_COUNT);
    List<String> ids =
        found.stream()
            .skip(Math.max(0, found.size() - limit))
            .map(summary -> summary.stored().id())
            .toList();
    SearchPage sources =
        search.search(
            new SearchQuery(
                List.of(new SearchQuery.Ids(ids)),
                List.of(new SearchQuery.Sort("date", true, true)),
                null,
                limit,
                false,
                SearchRequest.MOST_BYTES));
    if (sources.next() != null) {
      throw RequestException.tooCostly(
          "$stats includes at most %d MiB of sources; lower limit"
              .formatted(SearchRequest.MOST_BYTES >> 20));
    }
    sources
        .results()
        .forEach(
            stored ->
                json.withArrayProperty("parameter")
                    .addObject()
                    .put("name", "source")
                    .set(
                        "resource",
                        Json.raw(ResourceReader.json(ResourceType.OBSERVATION.type(), stored))));
  }

  /**
   * Converts the duration or period to values of the search parameter date. In a URL, a period is
   * written START/END.
   */
  private static List<String> dates(FhirRequest request) {
    Optional<String> hours = request.one("duration");
    Optional<String> period = request.one("period");
    if ((hours.isPresent() && period.isPresent())
        || !hours.orElse("1").matches("\\d{1,6}(\\.\\d{1,9})?")
        || !period.orElse("/").matches("[^/,]*/[^/,]*")) {
      throw RequestException.invalid("give either a duration in hours, or a period as START/END");
    }
    long nowUs = Span.micros(Instant.now());
    String[] ends =
        hours
            .map(
                text ->
                    Fhir.text(nowUs - Span.micros(3600 * Double.parseDouble(text)))
                        + "/"
                        + Fhir.text(nowUs))
            .or(() -> period)
            .orElse("/")
            .split("/", -1);
    return Stream.of("ge" + ends[0], "le" + ends[1]).filter(bound -> bound.length() > 2).toList();
  }

  private Map<StatisticsMapper.Key, Series> series(
      List<ObservationSearch.Summary> found, List<SearchQuery.Match> codes) {
    Map<Long, List<SearchToken>> tokens =
        codingSets.tokens(
            found.stream().map(ObservationSearch.Summary::codingSet).collect(Collectors.toSet()));
    Map<Long, List<Map.Entry<Integer, StatisticsMapper.Key>>> slots = new HashMap<>();
    Map<StatisticsMapper.Key, Series> series =
        new TreeMap<>(Comparator.comparing(StatisticsMapper.Key::toString));
    codes.stream()
        .filter(
            code ->
                tokens.values().stream()
                    .flatMap(List::stream)
                    .noneMatch(token -> matches(code, token)))
        .forEach(
            code ->
                series.put(
                    new StatisticsMapper.Key(
                        Objects.toString(code.system(), ""), String.valueOf(code.code()), ""),
                    new Series()));
    for (ObservationSearch.Summary summary : found) {
      List<SearchToken> codingSet = tokens.getOrDefault(summary.codingSet(), List.of());
      slots
          .computeIfAbsent(
              summary.codingSet(),
              key ->
                  codes.stream()
                      .flatMap(code -> slots(codingSet, code).entrySet().stream())
                      .distinct()
                      .toList())
          .forEach(
              wanted -> {
                int slot = wanted.getKey();
                StatisticsMapper.Key key = wanted.getValue();
                Series one = series.computeIfAbsent(key, unused -> new Series());
                double value =
                    key.unit().isEmpty() ? 0 : Objects.requireNonNull(summary.numbers().get(slot));
                one.values.addValue(value);
                codingSet.stream()
                    .filter(
                        token ->
                            token.parameter().matches("_tag|_security")
                                && token.code().matches("HTEST|investigational"))
                    .forEach(one.labels::add);
                if (summary.isDated()) {
                  Span instant =
                      new Span(summary.effective().startUs(), summary.effective().startUs());
                  one.time = one.time == null ? instant : one.time.hull(instant);
                  one.trend.addData(
                      Span.seconds(instant.startUs() - one.time.startUs()) / 3600, value);
                }
              });
    }
    return series;
  }

  /**
   * Returns the slots of a coding set that a code selects. A panel's code selects each of its
   * components.
   */
  private static Map<Integer, StatisticsMapper.Key> slots(
      List<SearchToken> codingSet, SearchQuery.Match asked) {
    Map<Integer, SearchToken> named = new TreeMap<>();
    codingSet.stream()
        .filter(token -> matches(asked, token))
        .forEach(token -> named.putIfAbsent(token.slot(), token));
    List<SearchToken> parts =
        codingSet.stream()
            .filter(token -> token.slot() > 0 && token.parameter().equals("code"))
            .toList();
    boolean valued =
        codingSet.stream()
            .anyMatch(
                token -> token.slot() == 0 && token.parameter().equals(ObservationIndex.UNIT));
    SearchToken whole = named.get(0);
    if (whole != null && !valued && !parts.isEmpty()) {
      named.remove(0);
      parts.stream()
          .sorted(
              Comparator.comparing((SearchToken part) -> !part.system().equals(whole.system()))
                  .thenComparing(SearchToken::code, Comparator.reverseOrder()))
          .forEach(part -> named.putIfAbsent(part.slot(), part));
    }
    Map<Integer, StatisticsMapper.Key> slots = new TreeMap<>();
    named.forEach(
        (slot, code) -> {
          boolean exact =
              codingSet.stream()
                  .noneMatch(
                      token -> token.slot() == slot && token.parameter().equals("comparator"));
          slots.put(
              slot,
              new StatisticsMapper.Key(
                  code.system(),
                  code.code(),
                  codingSet.stream()
                      .filter(
                          token ->
                              exact
                                  && token.slot() == slot
                                  && token.parameter().equals(ObservationIndex.UNIT)
                                  && token.system().equals(Fhir.UCUM))
                      .map(SearchToken::code)
                      .findFirst()
                      .orElse("")));
        });
    return slots;
  }

  private static boolean matches(SearchQuery.Match code, SearchToken token) {
    return token.parameter().equals("code")
        && token.code().equals(code.code())
        && (code.system() == null || code.system().equals(token.system()));
  }
}
