package org.pulsegate.server.delivery.ehr;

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
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * Takes results and alerts to an HL7 v2 receiver. The same version always gives the same bytes, so
 * the receiver can recognise a repeat.
 */
final class Hl7RouteSender implements EhrRoutes.Transport {
  private static final Map<String, Priority> PRIORITIES =
      Map.of("low", Priority.LOW, "medium", Priority.MEDIUM, "high", Priority.HIGH);

  private final EhrRoute route;
  private final MllpClient client;

  Hl7RouteSender(EhrRoute route) {
    this.route = route;
    client = new MllpClient(route.url().getHost(), route.url().getPort(), FhirRouteSender.TIMEOUT);
  }

  @Override
  public int maxEvents() {
    return 1;
  }

  @Override
  public DeliveryOutcome carry(List<OutboundResult> results) throws IOException {
    OutboundResult outbound = results.get(0);
    List<byte[]> messages =
        outbound.isAlert() ? alarms(outbound) : List.of(resultMessage(outbound));
    for (byte[] message : messages) {
      Optional<String> refusal = client.send(message);
      if (refusal.isPresent()) {
        return DeliveryOutcome.refused(refusal.get());
      }
    }
    return outbound.isAlert() && outbound.isVoid()
        ? DeliveryOutcome.refused(
            "PCD-04 can end an alert but not take it back, and this one was not that patient's;"
                + " tell the receiver by hand")
        : DeliveryOutcome.DELIVERED;
  }

  @Override
  public void close() {
    client.close();
  }

  private byte[] resultMessage(OutboundResult outbound) {
    Observation result = outbound.result();
    String status =
        outbound.isVoid()
            ? "W"
            : outbound.correction() ? "C" : result.hasDataAbsentReason() ? "X" : "R";
    List<PcdWriter.Value> values = new ArrayList<>();
    if (result.hasValue() || !result.hasComponent()) {
      values.add(value(result.getCode(), result.getValue()));
    }
    result.getComponent().forEach(part -> values.add(value(part.getCode(), part.getValue())));
    return writer(outbound, "" + outbound.version(), result.getMeta().getLastUpdated().toInstant())
        .results(OutboundResult.time(result), values, status);
  }

  /** A receiver that has not heard an alert begin is told that first. */
  private List<byte[]> alarms(OutboundResult outbound) {
    Observation alert = outbound.result();
    Period period = alert.getEffectivePeriod();
    Coding event = alert.getCode().getCodingFirstRep();
    Optional<Observation.ObservationComponentComponent> evidence =
        alert.getComponent().stream()
            .filter(part -> part.getCode().hasCoding(AlertMapper.PART, "evidence"))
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
            PRIORITIES.getOrDefault(AlertMapper.word(alert, "priority"), Priority.UNSTATED),
            AlertMapper.word(alert, "kind"));
    List<byte[]> messages = new ArrayList<>();
    if (!outbound.arrived()) {
      messages.add(
          writer(outbound, "start", period.getStart().toInstant()).alarm(alarm, "start", false));
    }
    if (period.hasEnd()) {
      messages.add(writer(outbound, "end", period.getEnd().toInstant()).alarm(alarm, "end", false));
    } else if (outbound.correction()) {
      messages.add(
          writer(outbound, "" + outbound.version(), alert.getMeta().getLastUpdated().toInstant())
              .alarm(alarm, "update", alert.hasPerformer()));
    }
    return messages;
  }

  private PcdWriter writer(OutboundResult outbound, String step, Instant time) {
    String name = outbound.name().getSystem() + " " + outbound.name().getValue();
    return new PcdWriter(
        Sha256.hex(name + " " + step).substring(0, 20),
        time,
        outbound.name().getValue(),
        outbound.patient(),
        route.naming().theirs(),
        outbound.encounter(),
        outbound.name().getSystem().replace("urn:uuid:", ""),
        outbound.device().getIdPart(),
        outbound.result().getMeta().getSecurity().stream()
            .anyMatch(label -> "HTEST".equals(label.getCode())));
  }

  private PcdWriter.Value value(CodeableConcept codes, @Nullable Type value) {
    Coding coding =
        codes.getCoding().stream()
            .min(Comparator.comparing((Coding one) -> !one.getSystem().equals(Code.MDC)))
            .orElseThrow();
    return value(
        route
            .code(OutboundResult.quantity(codes))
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
