package org.pulsegate.computation.signal;

/** A moment of care that methods measure from. */
public enum Event implements Named {
  INDUCTION("Induction of anesthesia"),
  SURGERY_END("End of surgery"),
  CPAP_START("Start of CPAP"),
  MEAL("Meal"),
  EXERCISE("Exercise"),
  MEDICINE("Medicine taken"),
  URINATION("Urination"),
  SLEEP("Going to sleep"),
  VASCULAR_MEASUREMENT("Request for a measurement of vascular age");

  private final String title;

  Event(String title) {
    this.title = title;
  }

  public String title() {
    return title;
  }
}
