package org.pulsegate.server.routes;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.MllpClient;
import org.pulsegate.adapters.hl7.PcdWriter;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.server.delivery.Outcome;
import org.pulsegate.server.resources.AlertResources;

/**
 * Takes results and alerts to an HL7 v2 receiver. The same version always makes the same bytes, so
 * a repeat can be told.
 */
final class Hl7Carrier implements Routes.Carrier {
  private static final Map<String, Priority> PRIORITIES =
      Map.of("low", Priority.LOW, "medium", Priority.MEDIUM, "high", Priority.HIGH);

  private final Route route;
  private final MllpClient client;

  Hl7Carrier(Route route) {
    this.route = route;
    client = new MllpClient(route.url().getHost(), route.url().getPort(), FhirCarrier.PATIENCE);
  }

  @Override
  public int most() {
    return 1;
  }

  @Override
  public Outcome carry(List<Parcel> parcels) throws IOException {
    Parcel parcel = parcels.get(0);
    List<byte[]> messages = parcel.isAlert() ? alarms(parcel) : List.of(results(parcel));
    for (byte[] message : messages) {
      Optional<String> refusal = client.send(message);
      if (refusal.isPresent()) {
        return Outcome.refused(refusal.get());
      }
    }
    return parcel.isAlert() && parcel.isVoid()
        ? Outcome.refused(
            "PCD-04 can end an alert but not take it back, and this one was not that patient's;"
                + " tell the receiver by hand")
        : Outcome.DELIVERED;
  }

  @Override
  public void close() {
    client.close();
  }

  private byte[] results(Parcel parcel) {
    Observation result = parcel.result();
    String status =
        parcel.isVoid()
            ? "W"
            : parcel.correction() ? "C" : result.hasDataAbsentReason() ? "X" : "R";
    List<PcdWriter.Value> values = new ArrayList<>();
    if (result.hasValue() || !result.hasComponent()) {
      values.add(value(result.getCode(), result.getValue()));
    }
    result.getComponent().forEach(part -> values.add(value(part.getCode(), part.getValue())));
    return writer(parcel, "" + parcel.version(), result.getMeta().getLastUpdated().toInstant())
        .results(Parcel.time(result), values, status);
  }

  /** A receiver that has not heard an alert begin is told that first. */
  private List<byte[]> alarms(Parcel parcel) {
    Observation alert = parcel.result();
    Period period = alert.getEffectivePeriod();
    Coding event = alert.getCode().getCodingFirstRep();
    Optional<Observation.ObservationComponentComponent> evidence =
        alert.getComponent().stream()
            .filter(part -> part.getCode().hasCoding(AlertResources.PART, "evidence"))
            .findFirst();
    Optional<Series> series = evidence.map(part -> new Series(part.getCode().getText()));
    Code source =
        series
            .filter(one -> !one.isGauge() && one.part().isEmpty())
            .flatMap(
                one ->
                    StandardCodes.of(one.quantity()).stream()
                        .filter(code -> code.system().equals(Code.MDC))
                        .findFirst())
            .orElse(new Code("", series.map(Series::name).orElse("device"), ""));
    PcdWriter.Alarm alarm =
        new PcdWriter.Alarm(
            new Code(event.getSystem(), event.getCode(), alert.getCode().getText()),
            value(source, evidence.map(part -> part.getValue()).orElse(null)),
            PRIORITIES.getOrDefault(AlertResources.word(alert, "priority"), Priority.UNSTATED),
            AlertResources.word(alert, "kind"));
    List<byte[]> messages = new ArrayList<>();
    if (!parcel.arrived()) {
      messages.add(
          writer(parcel, "start", period.getStart().toInstant()).alarm(alarm, "start", false));
    }
    if (period.hasEnd()) {
      messages.add(writer(parcel, "end", period.getEnd().toInstant()).alarm(alarm, "end", false));
    } else if (parcel.correction()) {
      messages.add(
          writer(parcel, "" + parcel.version(), alert.getMeta().getLastUpdated().toInstant())
              .alarm(alarm, "update", alert.hasPerformer()));
    }
    return messages;
  }

  private PcdWriter writer(Parcel parcel, String step, Instant time) {
    String name = parcel.name().getSystem() + " " + parcel.name().getValue();
    return new PcdWriter(
        Sha256.hex(name + " " + step).substring(0, 20),
        time,
        parcel.name().getValue(),
        parcel.patient(),
        route.naming().theirs(),
        parcel.encounter(),
        parcel.name().getSystem().replace("urn:uuid:", ""),
        parcel.device().getIdPart(),
        parcel.result().getMeta().getSecurity().stream()
            .anyMatch(label -> "HTEST".equals(label.getCode())));
  }

  private PcdWriter.Value value(CodeableConcept concept, @Nullable Type value) {
    Coding coding =
        concept.getCoding().stream()
            .min(Comparator.comparing((Coding one) -> !one.getSystem().equals(Code.MDC)))
            .orElseThrow();
    return value(
        route
            .code(Parcel.quantity(concept))
            .orElse(
                new Code(
                    coding.getSystem(),
                    coding.getCode(),
                    Objects.toString(coding.getDisplay(), ""))),
        value);
  }

  private static PcdWriter.Value value(Code code, @Nullable Type value) {
    return value instanceof Quantity number
        ? new PcdWriter.Value(
            code,
            true,
            number.getValue().toPlainString(),
            Objects.toString(number.getCode(), Objects.toString(number.getUnit(), "")))
        : new PcdWriter.Value(code, value == null, value == null ? "" : value.primitiveValue(), "");
  }
}
