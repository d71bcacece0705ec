package org.pulsegate.computation.signal;

/** A component of a result, known to users as {@code quantity.part}. */
public enum Part implements Named {
  SYSTOLIC("Systolic", Unit.MMHG, 1),
  DIASTOLIC("Diastolic", Unit.MMHG, 1),
  MEAN("Mean", Unit.MMHG, 1),
  UNCERTAINTY("Standard uncertainty of the systolic estimate", Unit.MMHG, 1),
  PEAK_FREQUENCY("Peak frequency", Unit.HERTZ, 3),
  TOTAL_POWER("Total power, 0-0.4 Hz", Unit.SQUARE_MILLISECONDS, 2),
  LF("Degree by LF power", Unit.PERCENT, 1),
  HF("Degree by HF power", Unit.PERCENT, 1),
  TIME_TO_RECOVERY("Fitted time from the end of surgery to recovery", Unit.MINUTES, 1),
  RECOVERED("Recovered: 1 yes, 0 not yet", Unit.ONE, 0),
  EVENTS("Desaturations", Unit.ONE, 0),
  VALID_TIME("Valid recording", Unit.HOURS, 3),
  NADIR("Lowest oxygen saturation", Unit.PERCENT, 1),
  MEAN_SPO2("Mean oxygen saturation", Unit.PERCENT, 1);

  private final String title;
  private final Unit unit;
  private final int decimals;

  Part(String title, Unit unit, int decimals) {
    this.title = title;
    this.unit = unit;
    this.decimals = decimals;
  }

  public String title() {
    return title;
  }

  public Unit unit() {
    return unit;
  }

  int decimals() {
    return decimals;
  }
}
