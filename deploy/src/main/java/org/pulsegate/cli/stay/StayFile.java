package org.pulsegate.cli.stay;

import java.util.List;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.stay.DeviceSamples;

/**
 * One file of a stay, as the server would see it after an import.
 *
 * @param name what reports call it; unique in the stay
 */
public record StayFile(String name, Upload upload, Recording recording, Source source)
    implements DeviceSamples {
  public StayFile(String name, Upload upload, Recording recording) {
    this(name, upload, recording, upload.source(recording));
  }

  @Override
  public String deviceId() {
    return source.deviceId();
  }

  @Override
  public String sensor() {
    return Source.sensorKey(deviceId(), upload.device().serial(), upload.device().firmware());
  }

  @Override
  public String model() {
    return source.model();
  }

  @Override
  public Span span() {
    return new Span(0, recording.lengthUs()).shifted(upload.startUs());
  }

  @Override
  public boolean mayHave(Signal signal) {
    return recording.signals().contains(signal);
  }

  @Override
  public List<Chunk> read(Signal signal, Span span) {
    return recording.read(signal, span.shifted(-upload.startUs())).stream()
        .map(chunk -> chunk.shifted(upload.startUs()))
        .toList();
  }
}
