package org.pulsegate.computation.signal;

/** A moment of care that methods measure from. */
public enum Event implements Named {
  INDUCTION("Induction of anesthesia"),
  SURGERY_END("End of surgery"),
  CPAP_START("Start of CPAP");

  private final String title;

  Event(String title) {
    this.title = title;
  }

  public String title() {
    return title;
  }
}
