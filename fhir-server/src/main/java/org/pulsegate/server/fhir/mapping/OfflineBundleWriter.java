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

/** Writes results as one FHIR Bundle that holds everything they refer to, entry by entry. */
public final class OfflineBundleWriter {
  /** Relative references need a base to resolve against, and this one can be no real server. */
  private static final String BASE = "https://pulsegate.invalid/fhir/";

  private final PrintWriter out;
  private final ResultContext whose;
  private final long nowUs = Span.micros(Instant.now());
  private final Set<String> written = new HashSet<>();
  private final List<Entry> entries = new ArrayList<>();
  private String separator = "";

  /** Starts the Bundle, with the patient, the recording's device and the entries given with it. */
  public OfflineBundleWriter(PrintWriter out, Upload upload, Source source) {
    this.out = out;
    whose =
        new ResultContext(
            0,
            upload.patient(),
            source.deviceId(),
            upload.startUs(),
            upload.simulated(),
            upload.assumedTime());
    out.println("{\"resourceType\":\"Bundle\",\"type\":\"collection\",\"entry\":[");
    once(Fhir.labelled(new Patient(), upload.simulated()).setId(upload.patient()));
    once(DeviceMapper.device(source, upload.patient()));
    List<Resource> given = EntryMapper.givenWith(whose, upload.entries());
    for (int i = 0; i < given.size(); i++) {
      Resource resource = given.get(i);
      once(resource);
      if (resource instanceof Observation reading) {
        write(ProvenanceMapper.ofGiven(reading));
      }
      entries.add(upload.entries().get(i).citing(resource.getIdElement().getValue()));
    }
  }

  /** The upload's entries, each citing its resource in this Bundle. */
  public List<Entry> entries() {
    return entries;
  }

  public void add(Derivation.Step step) {
    step.results().forEach(result -> add(step.tick(), result));
    StudyReportMapper.of(whose, step).ifPresent(this::once);
  }

  private void add(long tick, Result result) {
    Methods.all().stream()
        .filter(method -> method.id().equals(result.method()))
        .map(DeviceMapper::method)
        .forEach(this::once);
    DeviceMapper.metrics(whose, result)
        .values()
        .forEach(metric -> metric.get().forEach(this::once));
    ResultMapper resources = new ResultMapper(whose, result);
    String id = resources.id(tick);
    write(Fhir.stamp(resources.observation(resources.status()), id, 1, nowUs));
    write(resources.provenance(id, 1, nowUs));
  }

  public void finish() {
    out.println();
    out.println("]}");
  }

  private void once(Resource resource) {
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
