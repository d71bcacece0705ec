package org.pulsegate.bench;

import java.util.List;
import java.util.Set;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Signal;

/** A device at a benchmark's bed, and its share of the bed's signals. */
enum BedDevice {
  /** A monitor that sends everything. */
  ALONE("", "Pulsegate", 0),
  MONITOR("", "Pulsegate", 0),
  OXIMETER("-oximeter", "Another maker", 437_000);

  private static final Set<Signal> OXIMETRY = Set.of(Signal.PPG, Signal.SPO2, Signal.PULSE_RATE);

  private final String suffix;
  private final String maker;
  private final long phaseUs;

  BedDevice(String suffix, String maker, long phaseUs) {
    this.suffix = suffix;
    this.maker = maker;
    this.phaseUs = phaseUs;
  }

  static List<BedDevice> of(int devicesPerBed) {
    return devicesPerBed == 1 ? List.of(ALONE) : List.of(MONITOR, OXIMETER);
  }

  boolean sends(Signal signal) {
    return this == ALONE || OXIMETRY.contains(signal) == (this == OXIMETER);
  }

  /** How much later than the bed's seconds its own begin. */
  long phaseUs() {
    return phaseUs;
  }

  Source source(String patientId) {
    return new Source(patientId + suffix, maker, "Benchmark", true);
  }
}
