package org.pulsegate.computation.signal;

/** Something that a person or another system told us about the patient, at a point in time. */
public sealed interface Entry {
  /** No entry counts for longer than this, whatever the settings. */
  long REACH_US = 4 * 86_400 * Span.SECOND_US;

  long timeUs();

  /** What Provenance cites: the versioned reference of the FHIR resource that says so. */
  String source();

  Entry shifted(long us);

  Entry citing(String resource);

  /** A cuff reading. It stands for the 30 s before its time. */
  record Cuff(long timeUs, double systolicMmHg, double diastolicMmHg, String source)
      implements Entry {
    /** The source of a reading that came among the device's samples, not as a resource. */
    public static final String FROM_SAMPLES = "samples";

    public Cuff {
      if (!isPossible(systolicMmHg, diastolicMmHg)) {
        throw new BadInputException(
            "a cuff reading of %s/%s mmHg is impossible: systolic must be above diastolic, and both between 0 and 400"
                .formatted(Decimals.plain(systolicMmHg), Decimals.plain(diastolicMmHg)));
      }
    }

    public static boolean isPossible(double systolicMmHg, double diastolicMmHg) {
      return diastolicMmHg > 0 && systolicMmHg > diastolicMmHg && systolicMmHg <= 400;
    }

    public Span span() {
      return Span.before(timeUs, 30);
    }

    @Override
    public Cuff shifted(long us) {
      return new Cuff(timeUs + us, systolicMmHg, diastolicMmHg, source);
    }

    @Override
    public Cuff citing(String resource) {
      return new Cuff(timeUs, systolicMmHg, diastolicMmHg, resource);
    }
  }

  /** The time of an event. */
  record Marker(long timeUs, Event event, String source) implements Entry {
    @Override
    public Marker shifted(long us) {
      return new Marker(timeUs + us, event, source);
    }

    @Override
    public Marker citing(String resource) {
      return new Marker(timeUs, event, resource);
    }
  }
}
