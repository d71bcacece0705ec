package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URLEncoder;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Seeded searches of seeded Observations give what a plain filter over the same list gives. */
class FhirSearchPropertyIT extends FhirFixture {
  private static final Instant START = Instant.parse("2023-12-31T23:57:00Z");
  private static final List<String> CODES =
      List.of("urn:a|1", "urn:a|2", "urn:b|1", "|3", "urn:b|x\\,y");
  private static final List<String> PREFIXES =
      List.of("", "eq", "ne", "gt", "lt", "ge", "le", "sa", "eb");
  private static final List<String> STATUSES = List.of("final", "amended", "entered-in-error");
  private static final long NONE = Long.MIN_VALUE;

  private record Part(List<String> codes, Double value, String unit) {}

  /** Seconds from the start, the end excluded. The first part is the Observation's own. */
  private record Fact(
      String id,
      int patient,
      String status,
      List<String> categories,
      List<String> identifiers,
      int encounter,
      long from,
      long to,
      List<Part> parts) {}

  private record Filter(String name, String value, Predicate<Fact> holds) {}

  private final Random random = new Random(20_240_101);
  private final String run = unique();

  @Test
  void searchesEqualAFilterInMemory() {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    List<Fact> facts = IntStream.range(0, 200).mapToObj(this::fact).toList();
    Stream.concat(
            IntStream.range(0, 3)
                .mapToObj(
                    i ->
                        new Patient()
                            .addIdentifier(
                                new Identifier().setSystem("urn:" + run).setValue("m" + i))
                            .setId(run + i)),
            facts.stream().map(this::observation))
        .forEach(
            resource ->
                bundle
                    .addEntry()
                    .setResource(resource)
                    .getRequest()
                    .setMethod(Bundle.HTTPVerb.PUT)
                    .setUrl(resource.fhirType() + "/" + resource.getIdPart()));
    api.client().transaction().withBundle(bundle).execute();

    int telling = 0;
    for (int round = 0; round < 300; round++) {
      List<Filter> filters = Stream.generate(this::filter).limit(1 + random.nextInt(3)).toList();
      String sort = pick(List.of("date", "-date", "-_id", "status,-date"));
      String query =
          "_tag="
              + run
              + "&_sort="
              + sort
              + "&_count="
              + (7 + random.nextInt(120))
              + filters.stream()
                  .map(
                      filter ->
                          "&" + filter.name() + "=" + URLEncoder.encode(filter.value(), UTF_8))
                  .collect(Collectors.joining());
      List<Fact> expected =
          facts.stream()
              .filter(fact -> filters.stream().allMatch(filter -> filter.holds().test(fact)))
              .toList();
      List<Fact> found = new ArrayList<>();
      for (String url = "/fhir/Observation?" + query; url != null; ) {
        JsonNode page = JsonMapper.shared().readTree(api.ok("GET", url, ""));
        page.path("entry")
            .forEach(
                entry ->
                    found.add(
                        facts.get(
                            Integer.parseInt(
                                entry.path("resource").path("id").asString().split("-", -1)[1]))));
        url = page.path("link").path(1).path("url").asString(null);
      }
      Comparator<Fact> earliest = Comparator.comparingLong(Fact::from);
      assertThat(found)
          .as(query)
          .containsExactlyInAnyOrderElementsOf(expected)
          .isSortedAccordingTo(
              switch (sort) {
                case "date" -> earliest;
                case "-date" -> earliest.reversed();
                case "-_id" -> Comparator.comparing(Fact::id).reversed();
                default -> Comparator.comparing(Fact::status).thenComparing(earliest.reversed());
              });
      telling += expected.isEmpty() || expected.size() == facts.size() ? 0 : 1;
    }
    assertThat(telling).isGreaterThan(200);
  }

  private Fact fact(int number) {
    long from = random.nextInt(10) == 0 ? NONE : 30L * random.nextInt(12);
    long to =
        from == NONE
            ? NONE
            : pick(List.of(from + 1, from + 1, from + 30, from + 91, from + 400, Long.MAX_VALUE));
    return new Fact(
        run + "-" + number,
        random.nextInt(4) - 1,
        pick(STATUSES),
        some(0),
        some(0),
        random.nextInt(3) - 1,
        from,
        to,
        Stream.generate(
                () ->
                    new Part(
                        some(1),
                        random.nextInt(4) == 0
                            ? null
                            : Double.valueOf(98 + random.nextInt(16) / 4.0),
                        pick(List.of("mg", "g"))))
            .limit(1 + random.nextInt(3))
            .toList());
  }

  private Observation observation(Fact fact) {
    Observation observation =
        new Observation()
            .setStatus(Observation.ObservationStatus.fromCode(fact.status()))
            .setCode(concept(fact.parts().get(0).codes()))
            .setValue(quantity(fact.parts().get(0)))
            .setSubject(
                fact.patient() < 0 ? null : new Reference("Patient/" + run + fact.patient()))
            .setEncounter(
                fact.encounter() < 0 ? null : new Reference("Encounter/e" + fact.encounter()))
            .addCategory(concept(fact.categories()));
    observation.setId(fact.id()).getMeta().addTag().setCode(run);
    concept(fact.identifiers())
        .getCoding()
        .forEach(
            coding ->
                observation
                    .addIdentifier()
                    .setSystem(coding.getSystem())
                    .setValue(coding.getCode()));
    fact.parts().stream()
        .skip(1)
        .forEach(
            part ->
                observation.addComponent().setCode(concept(part.codes())).setValue(quantity(part)));
    if (fact.from() != NONE) {
      DateTimeType start = new DateTimeType(time(fact.from(), "ss"));
      observation.setEffective(
          fact.to() == fact.from() + 1
              ? start
              : new Period()
                  .setStartElement(start)
                  .setEndElement(
                      fact.to() == Long.MAX_VALUE
                          ? null
                          : new DateTimeType(time(fact.to() - 1, "ss"))));
    }
    return observation;
  }

  private Filter filter() {
    String scope = pick(List.of("", "component-", "combo-"));
    Function<Fact, Stream<Part>> parts =
        fact ->
            fact.parts().stream()
                .skip(scope.equals("component-") ? 1 : 0)
                .limit(scope.isEmpty() ? 1 : 9);
    List<String> tokens =
        Stream.generate(() -> pick(CODES))
            .map(
                code ->
                    pick(
                        List.of(
                            code,
                            code.replaceFirst(".*\\|", ""),
                            code.replaceFirst("(.\\|).*", "$1"))))
            .limit(1 + random.nextInt(2))
            .toList();
    Predicate<List<String>> coded =
        codes ->
            codes.stream()
                .anyMatch(
                    code ->
                        tokens.stream()
                            .anyMatch(
                                token ->
                                    token.endsWith("|")
                                        ? code.startsWith(token)
                                        : token.contains("|")
                                            ? code.equals(token)
                                            : code.endsWith("|" + token)));
    String anyOf = String.join(",", tokens);

    String prefix = pick(PREFIXES.subList(0, 7));
    String number = pick(List.of("99", "100", "100.0", "100.5", "1.0e2"));
    String unit = pick(List.of("", "||mg", "|http://unitsofmeasure.org|g"));
    Predicate<Part> valued =
        part ->
            part.value() != null
                && (unit.isEmpty() || unit.endsWith("|" + part.unit()))
                && compares(prefix, part.value(), number);
    return pick(
        List.of(
            date(),
            date(),
            ofContext(),
            ofContext(),
            ofContext(),
            new Filter(
                scope + "code", anyOf, fact -> parts.apply(fact).map(Part::codes).anyMatch(coded)),
            new Filter(
                scope + "code:not",
                anyOf,
                fact -> parts.apply(fact).map(Part::codes).noneMatch(coded)),
            new Filter(
                scope + "value-quantity",
                prefix + number + unit,
                fact -> parts.apply(fact).anyMatch(valued)),
            new Filter(
                scope + "value-quantity:missing",
                "true",
                fact -> parts.apply(fact).allMatch(part -> part.value() == null)),
            new Filter(
                scope + "code-value-quantity",
                tokens.stream()
                    .map(token -> token + "$" + prefix + number + unit)
                    .collect(Collectors.joining(",")),
                fact -> parts.apply(fact).anyMatch(valued.and(part -> coded.test(part.codes())))),
            new Filter("category", anyOf, fact -> coded.test(fact.categories())),
            new Filter("identifier", anyOf, fact -> coded.test(fact.identifiers())),
            new Filter("identifier:not", anyOf, fact -> !coded.test(fact.identifiers()))));
  }

  private Filter ofContext() {
    int who = random.nextInt(3);
    String status = pick(STATUSES);
    return pick(
        List.of(
            new Filter("status:not", status, fact -> !fact.status().equals(status)),
            new Filter(
                pick(List.of("patient", "subject", "subject:Patient")),
                run + who,
                fact -> fact.patient() == who),
            new Filter(
                "patient.identifier",
                "urn:" + run + "|m" + who + ",urn:" + run + "|m0",
                fact -> fact.patient() == who || fact.patient() == 0),
            new Filter(
                pick(List.of("subject:missing", "patient:missing")),
                "true",
                fact -> fact.patient() < 0),
            new Filter("date:missing", "false", fact -> fact.from() != NONE),
            new Filter("encounter", "Encounter/e" + who, fact -> fact.encounter() == who)));
  }

  private Filter date() {
    int precision = random.nextInt(4);
    long at = precision == 0 ? 30L * random.nextInt(12) : 60L * random.nextInt(6);
    // The year and the day turn at 180 s.
    long start = precision < 2 ? at : precision == 2 ? 180 : 180 - 86_400;
    long end = start + List.of(1L, 60L, 366 * 86_400L, 86_400L).get(precision);
    String prefix = pick(PREFIXES);
    return new Filter(
        "date",
        prefix + List.of(time(at, "ss"), time(at, ""), "2024", "2023-12-31").get(precision),
        fact -> {
          boolean within = start <= fact.from() && fact.to() <= end;
          return fact.from() != NONE
              && switch (prefix) {
                case "ne" -> !within;
                case "gt" -> fact.to() > end;
                case "lt" -> fact.from() < start;
                case "ge" -> fact.to() > end || within;
                case "le" -> fact.from() < start || within;
                case "sa" -> fact.from() >= end;
                case "eb" -> fact.to() <= start;
                default -> within;
              };
        });
  }

  private static boolean compares(String prefix, double value, String text) {
    double number = Double.parseDouble(text);
    double half = text.contains("e") ? 5 : text.contains(".") ? 0.05 : 0.5;
    boolean near = value >= number - half && value < number + half;
    return Map.of(
            "ne",
            !near,
            "gt",
            value > number,
            "lt",
            value < number,
            "ge",
            value >= number,
            "le",
            value <= number)
        .getOrDefault(prefix, near);
  }

  private String time(long second, String seconds) {
    return DateTimeFormatter.ofPattern(
            "uuuu-MM-dd'T'HH:mm" + (seconds.isEmpty() ? "" : ":ss") + "XXX")
        .format(
            START
                .plusSeconds(second)
                .atOffset(
                    pick(
                        List.of(
                            ZoneOffset.UTC, ZoneOffset.of("+05:30"), ZoneOffset.of("-08:00")))));
  }

  private static CodeableConcept concept(List<String> codes) {
    CodeableConcept concept = new CodeableConcept();
    codes.stream()
        .map(code -> code.replace("\\", "").split("\\|", -1))
        .forEach(code -> concept.addCoding().setSystem(code[0]).setCode(code[1]));
    return concept;
  }

  private static Quantity quantity(Part part) {
    return part.value() == null
        ? null
        : new Quantity(part.value()).setSystem("http://unitsofmeasure.org").setCode(part.unit());
  }

  private List<String> some(int fewest) {
    return Stream.generate(() -> pick(CODES)).limit(fewest + random.nextInt(2)).distinct().toList();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
