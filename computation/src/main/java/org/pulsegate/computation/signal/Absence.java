package org.pulsegate.computation.signal;

/** Why a result has no value: a FHIR data-absent-reason, and the cause in words. */
public record Absence(Reason reason, String text) {
  /** The codes of FHIR's data-absent-reason that Pulsegate uses. */
  public enum Reason implements Named {
    /** More signal is expected to give a value. */
    TEMP_UNKNOWN,
    /** Something that the method needs was not done, such as a calibration. */
    NOT_PERFORMED,
    /** The method does not hold for this patient now. */
    NOT_APPLICABLE,
    /** The signal is unusable. */
    ERROR
  }

  /** To be thrown inside {@link Result.Builder#attempt}. */
  public NoGrounds raised() {
    return new NoGrounds(this);
  }

  public static Absence notYet(String text) {
    return new Absence(Reason.TEMP_UNKNOWN, text);
  }

  public static Absence needs(String text) {
    return new Absence(Reason.NOT_PERFORMED, text);
  }

  public static Absence notApplicable(String text) {
    return new Absence(Reason.NOT_APPLICABLE, text);
  }

  public static Absence poorSignal(String text) {
    return new Absence(Reason.ERROR, text);
  }
}
