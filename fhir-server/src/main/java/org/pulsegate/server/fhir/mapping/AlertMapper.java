package org.pulsegate.server.fhir.mapping;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.Unit;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * Maps an alert to an Observation, which is {@code preliminary} while the alert is active and
 * {@code final} once it has ended.
 */
public final class AlertMapper {
  public static final String ID_PREFIX = ServerIds.of("alert-");
  public static final String RULE = "urn:pulsegate:alert";
  public static final String PART = "urn:pulsegate:alert-part";
  public static final Code ALERT = new Code("urn:pulsegate:category", "alert", "Alert");
  public static final Code DEVICE_STATUS =
      new Code(ALERT.system(), "device-status", "State of a device");
  public static final Code GENERIC = Code.mdc(196616, "MDC_EVT_ALARM");
  public static final Method METHOD =
      new Method("alert-rule", 1, "An alert rule, or a device's own alarm", List.of());

  static final Code OWN = new Code(Fhir.QUANTITY, "alert", "Alert");
  static final Code NOT_PAGED =
      new Code(
          Fhir.INVESTIGATIONAL.system(),
          "not-paged",
          "Recorded only: it was found too late, or in an import");
  static final List<Code> PARTS =
      Stream.of(
              "priority",
              "kind",
              "evidence",
              "acknowledged",
              "active",
              "ended",
              "low",
              "medium",
              "high",
              "unstated",
              "physiological",
              "technical",
              "advisory")
          .map(AlertMapper::part)
          .toList();

  private static final String RULE_NOTE = "The rule: ";

  private static final String TRANSFER_NOTE = "The patient is now in ";

  private AlertMapper() {}

  /** Maps what a rule found. The evidence has one value for each of its clauses. */
  public static Observation of(Rule rule, List<Point> evidence, String about) {
    Clause first = rule.clauses().get(0);
    Code event =
        rule.isTechnical() || rule.clauses().size() > 1
            ? GENERIC
            : first.test().isLow()
                ? Code.mdc(196670, "MDC_EVT_LO")
                : first.test().isHigh() ? Code.mdc(196648, "MDC_EVT_HI") : GENERIC;
    Observation alert =
        begin(
            event,
            rule.name(),
            rule.priority(),
            rule.isTechnical() ? "technical" : "physiological");
    List<String> findings = new ArrayList<>();
    for (int i = 0; i < evidence.size(); i++) {
      Series series = rule.clauses().get(i).series();
      Point point = evidence.get(i);
      BigDecimal value =
          Double.isNaN(point.value())
              ? null
              : new BigDecimal(Decimals.plain(Decimals.rounded(point.value(), 3).doubleValue()));
      findings.add(
          series.title()
              + (value == null
                  ? " has no value"
                  : " " + value + (series.unit() == Unit.ONE ? "" : " " + series.unit().symbol())));
      // The quantity's own code is not used, or a search for its values would find this one twice.
      alert
          .addComponent()
          .setCode(Fhir.concept(List.of(part("evidence"))).setText(series.name()))
          .setValue(
              value == null ? new StringType("no value") : Fhir.quantity(value, series.unit()));
      if (!point.source().isEmpty()
          && alert.getDerivedFrom().stream()
              .noneMatch(cited -> point.source().equals(cited.getReference()))) {
        alert.addDerivedFrom().setReference(point.source());
      }
    }
    if (evidence.stream().anyMatch(Point::estimate)) {
      alert.getMeta().addTag(Fhir.coding(Fhir.INVESTIGATIONAL));
    }
    alert
        .getCode()
        .setText(
            rule.name()
                + ": "
                + about
                + (about.isEmpty() ? "" : ", ")
                + String.join("; ", findings));
    alert.addNote().setText(RULE_NOTE + rule.text());
    return alert;
  }

  /** One of a device's own alarms. */
  public static Observation of(DeviceCode code, Priority priority) {
    Observation alert = begin(code.code(), "device-alarm", priority, code.text());
    alert.getCode().setText(ResultMapper.concept(code, OWN).getText());
    return alert;
  }

  /** Sets the alert's patient, device and labels. */
  public static Observation of(ResultContext whose, Observation alert) {
    return whose.labelled(on(whose.deviceId(), alert).setSubject(whose.patient()));
  }

  /** Sets the device that the alert comes from. */
  public static Observation on(String deviceId, Observation alert) {
    if (word(alert, "kind").equals("technical")) {
      alert.addCategory(Fhir.concept(List.of(DEVICE_STATUS)));
    }
    return alert.setDevice(new Reference("Device/" + deviceId));
  }

  public static void cite(Observation alert, String deviceId, Signal signal, Span span) {
    alert.addDerivedFrom(ProvenanceMapper.samples(new Reference(), deviceId, signal, span));
  }

  /** Brings the Observation in line with the row's times and audience. */
  public static void update(Observation alert, AlertRepository.Row row) {
    alert.setId(row.id());
    alert.setEffective(
        new Period()
            .setStartElement(Fhir.dateTime(row.startUs()))
            .setEndElement(row.isOpen() ? null : Fhir.dateTime(row.endUs())));
    alert.setValue(Fhir.concept(List.of(part(row.isOpen() ? "active" : "ended"))));
    if (alert.getStatus() != Observation.ObservationStatus.ENTEREDINERROR) {
      alert.setStatus(
          row.isOpen()
              ? Observation.ObservationStatus.PRELIMINARY
              : Observation.ObservationStatus.FINAL);
    }
    if (row.audience() == AlertRepository.Audience.NOBODY
        && alert.getMeta().getTag(NOT_PAGED.system(), NOT_PAGED.code()) == null) {
      alert.getMeta().addTag(Fhir.coding(NOT_PAGED));
    }
  }

  public static void prioritise(Observation alert, Priority priority) {
    component(alert, "priority").orElseThrow().setValue(word(priority));
  }

  /** The first acknowledgement stands. */
  public static void acknowledge(Observation alert, Reference who, long atUs) {
    if (!alert.hasPerformer()) {
      alert
          .addPerformer(who)
          .addComponent()
          .setCode(Fhir.concept(List.of(part("acknowledged"))))
          .setValue(Fhir.dateTime(atUs));
    }
  }

  /** The text of the rule that raised it, as that was then. */
  public static String ruleText(Observation alert) {
    return alert.getNoteFirstRep().getText().substring(RULE_NOTE.length());
  }

  /** Whether a note says that a person or a circumstance ended it. */
  public static boolean wasEndedByNoReading(Observation alert) {
    return alert.getNote().stream().anyMatch(AlertMapper::explainsEnd);
  }

  public static boolean explainsEnd(Annotation note) {
    return note.getText().matches("(?s)It (was )?ended.*");
  }

  public static boolean hasEvidence(Observation alert) {
    return component(alert, "evidence").isPresent();
  }

  /** Gives an alert the evidence and the sources of another by the same rule. */
  public static Observation restate(Observation alert, Observation other) {
    takeEvidence(alert, other);
    alert.getCode().setText(other.getCode().getText());
    return alert.setDerivedFrom(other.getDerivedFrom());
  }

  /** Gives an alert the rule, the message and the evidence of another. */
  public static void adopt(Observation alert, Observation other) {
    takeEvidence(alert, other);
    alert.setCode(other.getCode()).getNote().set(0, other.getNoteFirstRep());
  }

  private static void takeEvidence(Observation alert, Observation other) {
    Predicate<Observation.ObservationComponentComponent> isEvidence =
        one -> one.getCode().hasCoding(PART, "evidence");
    int at = (int) alert.getComponent().stream().takeWhile(isEvidence.negate()).count();
    alert.getComponent().removeIf(isEvidence);
    alert.getComponent().addAll(at, other.getComponent().stream().filter(isEvidence).toList());
  }

  /**
   * Notes the unit that the patient has been moved to, unless the last such note already names it.
   */
  public static void transfer(Observation alert, String unit) {
    String text = TRANSFER_NOTE + unit + ".";
    if (alert.getNote().stream()
        .map(Annotation::getText)
        .filter(note -> note.startsWith(TRANSFER_NOTE))
        .reduce((earlier, later) -> later)
        .filter(text::equals)
        .isEmpty()) {
      alert.addNote().setText(text);
    }
  }

  /**
   * Clears the acknowledgement and the tag not-paged of an alert that turns out not to have ended,
   * because somebody must see it anew.
   */
  public static void reopen(Observation alert) {
    alert
        .setPerformer(null)
        .getComponent()
        .removeIf(one -> one.getCode().hasCoding(PART, "acknowledged"));
    alert.getMeta().getTag().removeIf(tag -> NOT_PAGED.code().equals(tag.getCode()));
  }

  /** The code of the priority or the kind; empty if it has none. */
  public static String word(Observation alert, String part) {
    return component(alert, part)
        .map(found -> found.getValueCodeableConcept().getCodingFirstRep().getCode())
        .orElse("");
  }

  /** The alert must already have its version and its time of writing. */
  public static Provenance provenance(Observation alert) {
    Provenance provenance = ProvenanceMapper.of(alert).setOccurred(alert.getEffective());
    ProvenanceMapper.agent(
        provenance,
        "assembler",
        new Reference("Device/" + DeviceMapper.methodId(METHOD.id(), METHOD.version())));
    Stream.concat(
            Stream.of(alert)
                .filter(Observation::hasDevice)
                .map(one -> one.getDevice().getReference()),
            alert.getDerivedFrom().stream()
                .filter(Reference::hasIdentifier)
                .map(samples -> "Device/" + samples.getIdentifier().getValue().split("/", 2)[0]))
        .distinct()
        .forEach(device -> ProvenanceMapper.agent(provenance, "performer", new Reference(device)));
    alert.getDerivedFrom().forEach(source -> ProvenanceMapper.source(provenance, source));
    return provenance;
  }

  private static Observation begin(Code event, String name, Priority priority, String kind) {
    Observation alert =
        new Observation()
            .addCategory(Fhir.concept(List.of(ALERT)))
            .setCode(Fhir.concept(List.of(event, new Code(RULE, name, name), OWN)))
            .setMethod(Fhir.concept(List.of(), new Code(Fhir.METHOD, METHOD.id(), METHOD.title())));
    alert
        .addComponent()
        .setCode(
            Fhir.concept(List.of(Code.mdc(68484, "MDC_ATTR_ALARM_PRIORITY"), part("priority"))))
        .setValue(word(priority));
    if (PARTS.contains(part(kind))) {
      alert
          .addComponent()
          .setCode(Fhir.concept(List.of(Code.mdc(68485, "MDC_ATTR_ALERT_TYPE"), part("kind"))))
          .setValue(Fhir.concept(List.of(part(kind))));
    }
    return alert;
  }

  private static CodeableConcept word(Priority priority) {
    return Fhir.concept(List.of(part(priority.name().toLowerCase(Locale.ROOT))));
  }

  private static Optional<Observation.ObservationComponentComponent> component(
      Observation alert, String part) {
    return alert.getComponent().stream()
        .filter(one -> one.getCode().hasCoding(PART, part))
        .findFirst();
  }

  private static Code part(String name) {
    return new Code(PART, name, name);
  }
}
