package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.Map;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import org.pulsegate.server.identity.Caller;

/** Checks a recording that has been read whole, and stores it. */
@ApplicationScoped
public class RecordingImporter {
  /** De-identified recordings are often dated far in the future. */
  private static final Span PLAUSIBLE =
      new Span(
          Span.micros(Instant.parse("1900-01-01T00:00:00Z")),
          Span.micros(Instant.parse("2300-01-01T00:00:00Z")));

  @Inject private Schema schema;
  @Inject private RecordingWriter recordings;
  @Inject private WorkerPool workers;

  /** Returns the fields of the receipt. */
  public Map<String, Object> store(Upload upload, Recording recording, Caller caller) {
    schema.prepareFor(check(upload, recording));
    RecordingWriter.Receipt receipt = recordings.store(upload, recording, caller);
    workers.wake();
    Association association = receipt.association();
    return Map.of(
        "status",
        receipt.outcome().id(),
        "recording",
        association.id(),
        "device",
        association.deviceId(),
        "start",
        Span.instant(association.span().startUs()),
        "note",
        receipt.note(),
        "other-patients",
        String.join(",", receipt.otherPatients()));
  }

  /** Refuses a recording that cannot be stored, and otherwise returns the time that it covers. */
  static Span check(Upload upload, Recording recording) {
    if (recording.signals().isEmpty()) {
      throw new BadInputException("the recording holds no samples");
    }
    Methods.defaults().with(upload.settings());
    EntryMapper.checkFits(upload.entries(), recording.lengthUs());
    return plausible(new Span(0, recording.lengthUs()).shifted(upload.startUs()));
  }

  void prepareFor(Span span) {
    schema.prepareFor(plausible(span));
  }

  private static Span plausible(Span span) {
    if (span.endUs() < span.startUs() || !PLAUSIBLE.hull(span).equals(PLAUSIBLE)) {
      throw new BadInputException("the samples must lie between the years 1900 and 2300");
    }
    return span;
  }
}
