package org.pulsegate.server.delivery.ehr;

import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.delivery.outbox.SubscriptionTopic;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.support.OutboundHttp;

/** One EHR route, as the site's settings define it. */
public record EhrRoute(String name, Settings site) {
  static final String ID_PREFIX = "route/";

  private static final Pattern PATIENT_FORM =
      Pattern.compile("same-id|id-from (\\S+)|identifier (\\S+)(?: as (\\S+))?");
  private static final Pattern MAPPING = Pattern.compile("([a-z0-9.-]+) *= *([^\\s|]+)\\|(\\S+)");

  private static final Setting URL =
      text(
          "url",
          "an http, https or mllp URL",
          text ->
              OutboundHttp.address(text, "https?|mllp")
                  .filter(
                      uri ->
                          uri.getRawQuery() == null
                              && (uri.getPort() > 0 || !text.startsWith("mllp")))
                  .isPresent(),
          "The FHIR base, or `mllp://HOST:PORT` for HL7 v2. Required.");
  private static final Setting PATIENT =
      text(
          "patient",
          "same-id, id-from SYSTEM, or identifier SYSTEM [as THEIRS]",
          PATIENT_FORM.asMatchPredicate(),
          "How the other system knows a patient. Required.");
  private static final Setting SINGLE =
      Setting.toggle(
          "route.*.single",
          false,
          "One plain POST for each result, for an EHR that takes no transactions.");
  private static final Setting FILTER =
      text(
          "filter",
          "the parameters of an Observation search",
          text -> true,
          "Which results to send. Empty is all.");
  private static final Setting ALERTS =
      text(
          "alerts",
          "all, or the parameters of a search",
          text -> true,
          "Which alerts to send. Empty is none.");
  private static final Setting INTERVAL =
      Setting.whole(
          "route.*.interval-s",
          0,
          0,
          86_400,
          "Sends only the first value of each metric in each such time, and every cuff reading. 0"
              + " sends all.");
  private static final Setting ESTIMATES =
      text(
          "estimates",
          "quantities joined by commas",
          text ->
              items(text)
                  .allMatch(
                      one -> one.equals("alert") || Named.find(Quantity.class, one).isPresent()),
          "The estimates that may be sent; `alert` stands for alerts on any.");
  private static final Setting TEST =
      Setting.toggle(
          "route.*.test", false, "Marks a test route, which also carries simulated data.");
  private static final Setting CODES =
      text(
          "codes",
          "QUANTITY = SYSTEM\\|CODE, joined by commas",
          text -> items(text).allMatch(MAPPING.asMatchPredicate()),
          "The other system's codes for quantities and their parts, sent in place of ours.");
  private static final Setting ENCOUNTER =
      text(
          "encounter-from",
          "a URI",
          text -> !text.contains(" "),
          "The identifier system, on our Encounters, whose value is the id of the EHR's"
              + " Encounter.");
  private static final Setting CORRECTIONS =
      Setting.toggle(
          "route.*.corrections",
          true,
          "Off for an HL7 receiver that would chart a correction as a new value. A route of single"
              + " POSTs never carries any.");
  static final Setting TOKEN_FILE =
      file("token-file", "Holds a bearer token. It is read for each request.");
  static final Setting KEY_FILE =
      file(
          "key-file",
          "SMART Backend Services: our private RSA or P-384 key, as a JWK with a `kid`.");
  static final Setting CLIENT_ID =
      text("client-id", "a name", text -> true, "SMART Backend Services: our client id.");
  static final Setting TOKEN_URL =
      text(
          "token-url",
          "an http or https URL",
          text -> OutboundHttp.address(text, "https?").isPresent(),
          "SMART Backend Services: the token endpoint.");
  static final Setting SCOPE =
      new Setting(
          "route.*.scope",
          "system/*.read system/*.write",
          "scopes joined by spaces",
          text -> text,
          "SMART Backend Services: what to ask for.");

  public static final List<Setting> SETTINGS =
      List.of(
          URL,
          PATIENT,
          SINGLE,
          FILTER,
          ALERTS,
          INTERVAL,
          ESTIMATES,
          TEST,
          CODES,
          ENCOUNTER,
          CORRECTIONS,
          TOKEN_FILE,
          KEY_FILE,
          CLIENT_ID,
          TOKEN_URL,
          SCOPE);

  /**
   * How a patient is named.
   *
   * @param ours the system of the identifier to take; empty for the Patient's id
   * @param theirs the system or the assigning authority to give it under; empty if it is the id of
   *     their Patient
   */
  record Naming(String ours, String theirs) {}

  /** Returns the site's routes. It throws if a route's settings contradict each other. */
  public static List<EhrRoute> all(Settings site) {
    List<EhrRoute> routes =
        site.under("route.").keySet().stream()
            .map(key -> key.split("\\.", 2)[0])
            .distinct()
            .map(name -> new EhrRoute(name, site))
            .toList();
    routes.forEach(EhrRoute::check);
    return routes;
  }

  String get(Setting family) {
    return site.under("route." + name + ".")
        .getOrDefault(family.key().substring("route.*.".length()), family.fallback());
  }

  String destinationId() {
    return ID_PREFIX + name;
  }

  URI url() {
    return URI.create(get(URL).replaceFirst("/+$", ""));
  }

  boolean isHl7() {
    return get(URL).startsWith("mllp");
  }

  boolean isSingle() {
    return Boolean.parseBoolean(get(SINGLE));
  }

  boolean carriesCorrections() {
    return !isSingle() && Boolean.parseBoolean(get(CORRECTIONS));
  }

  long intervalUs() {
    return Long.parseLong(get(INTERVAL)) * Span.SECOND_US;
  }

  String encounterSystem() {
    return get(ENCOUNTER);
  }

  /** The strictest EHRs take no reference that is only an identifier. */
  boolean carriesEncounters() {
    return !isSingle() || !encounterSystem().isEmpty();
  }

  Naming naming() {
    MatchResult form = PATIENT_FORM.matcher(get(PATIENT)).results().findFirst().orElseThrow();
    return new Naming(
        Objects.toString(form.group(1), Objects.toString(form.group(2), "")),
        Objects.toString(form.group(3), Objects.toString(form.group(2), "")));
  }

  /** The other system's code for a quantity or a part, if it has its own. */
  Optional<Code> code(String ours) {
    return items(get(CODES))
        .flatMap(item -> MAPPING.matcher(item).results())
        .filter(found -> found.group(1).equals(ours))
        .map(found -> new Code(found.group(2), found.group(3), ""))
        .findFirst();
  }

  /**
   * An EHR may drop our labels, so estimates and simulated data go only where they are asked for by
   * name.
   */
  List<String> criteria() {
    String common =
        "&patient:missing=false" + (Boolean.parseBoolean(get(TEST)) ? "" : "&_security:not=HTEST");
    String estimates =
        items(get(ESTIMATES))
            .map(one -> Fhir.QUANTITY + "|" + one)
            .collect(Collectors.joining(","));
    return Stream.concat(
            SubscriptionTopic.RESULTS.criteria(List.of(get(FILTER))).stream(),
            get(ALERTS).isEmpty()
                ? Stream.empty()
                : SubscriptionTopic.ALERTS
                    .criteria(List.of(get(ALERTS).replaceFirst("^all$", "")))
                    .stream())
        .flatMap(
            search ->
                Stream.concat(
                        Stream.of("&_tag:not=investigational"),
                        estimates.isEmpty()
                            ? Stream.empty()
                            : Stream.of("&_tag=investigational&code=" + estimates))
                    .map(kind -> search + common + kind))
        .toList();
  }

  /**
   * Applies to one result the limits that {@link #criteria} puts on estimates and simulated data.
   */
  boolean mayCarry(Observation result) {
    return (Boolean.parseBoolean(get(TEST))
            || result.getMeta().getSecurity().stream()
                .noneMatch(label -> "HTEST".equals(label.getCode())))
        && (result.getMeta().getTag(Fhir.INVESTIGATIONAL.system(), Fhir.INVESTIGATIONAL.code())
                == null
            || items(get(ESTIMATES)).anyMatch(OutboundResult.quantity(result.getCode())::equals));
  }

  private void check() {
    long smart =
        Stream.of(KEY_FILE, CLIENT_ID, TOKEN_URL)
            .filter(setting -> !get(setting).isEmpty())
            .count();
    require(!get(URL).isEmpty() && !get(PATIENT).isEmpty(), "needs a url and a patient");
    require(
        smart == 0 || (smart == 3 && get(TOKEN_FILE).isEmpty()),
        "signs in either with token-file, or with all of key-file, client-id and token-url");
    require(
        !isSingle() || (get(ALERTS).isEmpty() && !isHl7()),
        "is of single POSTs, so it must be FHIR and cannot carry alerts, which change");
  }

  private void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException("route." + name + " " + otherwise);
    }
  }

  private static Stream<String> items(String text) {
    return Stream.of(text.split(",", -1)).map(String::strip).filter(item -> !item.isEmpty());
  }

  private static Setting file(String key, String meaning) {
    return Setting.file("route.*." + key, meaning);
  }

  private static Setting text(String key, String allowed, Predicate<String> fits, String meaning) {
    return Setting.text("route.*." + key, "", allowed, fits, meaning);
  }
}
