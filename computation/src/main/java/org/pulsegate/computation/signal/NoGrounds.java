package org.pulsegate.computation.signal;

/** Ends a calculation whose result can have no value. See {@link Result.Builder#attempt}. */
public final class NoGrounds extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final transient Absence absence;

  NoGrounds(Absence absence) {
    // This is an everyday outcome, so it does without the cost of a stack trace.
    super(absence.text(), null, false, false);
    this.absence = absence;
  }

  Absence absence() {
    return absence;
  }
}
