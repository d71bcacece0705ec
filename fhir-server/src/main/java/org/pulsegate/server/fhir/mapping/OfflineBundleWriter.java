package org.pulsegate.server.fhir.mapping;

import java.io.PrintWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Fhir;

/** Streams results as one FHIR Bundle that also holds everything they refer to. */
public final class OfflineBundleWriter {
  /**
   * Relative references need a base URL to resolve against. This one can never be a real server.
   */
  private static final String BASE = "https://pulsegate.invalid/fhir/";

  private final PrintWriter out;
  private final ResultContext context;
  private final long nowUs = Span.micros(Instant.now());
  private final Set<String> written = new HashSet<>();
  private final List<Entry> entries = new ArrayList<>();
  private String separator = "";

  /** Starts the Bundle, with the patient, the recording's device and the entries given with it. */
  public OfflineBundleWriter(PrintWriter out, Upload upload, Source source) {
    this.out = out;
    context =
        new ResultContext(
            0,
            upload.patient(),
            source.deviceId(),
            upload.startUs(),
            upload.simulated(),
            upload.assumedTime());
    out.println("{\"resourceType\":\"Bundle\",\"type\":\"collection\",\"entry\":[");
    writeOnce(Fhir.labelled(new Patient(), upload.simulated()).setId(upload.patient()));
    writeOnce(DeviceMapper.device(source, upload.patient()));
    List<Resource> given = EntryMapper.givenWith(context, upload.entries());
    for (int i = 0; i < given.size(); i++) {
      Resource resource = given.get(i);
      writeOnce(resource);
      if (resource instanceof Observation reading) {
        write(ProvenanceMapper.ofGiven(reading));
      }
      entries.add(upload.entries().get(i).citing(resource.getIdElement().getValue()));
    }
  }

  /** Returns the upload's entries, each with a reference to its resource in this Bundle. */
  public List<Entry> entries() {
    return entries;
  }

  public void add(Derivation.Step step) {
    step.results().forEach(result -> add(step.tick(), result));
    StudyReportMapper.of(context, step).ifPresent(this::writeOnce);
  }

  private void add(long tick, Result result) {
    Methods.all().stream()
        .filter(method -> method.id().equals(result.method()))
        .map(DeviceMapper::method)
        .forEach(this::writeOnce);
    DeviceMapper.metrics(context, result)
        .values()
        .forEach(metric -> metric.get().forEach(this::writeOnce));
    ResultMapper mapper = new ResultMapper(context, result);
    String id = mapper.id(tick);
    write(Fhir.stamp(mapper.observation(mapper.status()), id, 1, nowUs));
    write(mapper.provenance(id, 1, nowUs));
  }

  public void finish() {
    out.println();
    out.println("]}");
  }

  private void writeOnce(Resource resource) {
    if (written.add(resource.fhirType() + "/" + resource.getIdPart())) {
      write(Fhir.stamp(resource, resource.getIdPart(), 1, nowUs));
    }
  }

  private void write(Resource resource) {
    out.print(
        separator
            + "{\"fullUrl\":\""
            + BASE
            + resource.fhirType()
            + "/"
            + resource.getIdPart()
            + "\",\"resource\":"
            + Fhir.json(resource)
            + "}");
    separator = ",\n";
  }
}
