package org.pulsegate.computation.signal;

import java.util.List;

/** What a result states. With {@link StandardCodes}, this is the one table of quantities. */
public enum Quantity implements Named {
  HEART_RATE("Heart rate", Kind.MEASURED, Unit.PER_MINUTE, 1),
  PULSE_RATE("Pulse rate", Kind.MEASURED, Unit.PER_MINUTE, 1),
  SPO2("Oxygen saturation", Kind.MEASURED, Unit.PERCENT, 1),
  BLOOD_PRESSURE("Blood pressure", Kind.MEASURED, Unit.MMHG, 1),
  BLOOD_PRESSURE_ESTIMATE("Blood pressure estimate", Kind.DERIVED, Unit.MMHG, 1),
  ANESTHESIA_DEPTH("Anesthesia depth, composite", Kind.DERIVED, Unit.ONE, 1),
  RECOVERY("Degree of recovery after surgery", Kind.DERIVED, Unit.PERCENT, 1),
  HRV_LF("Beat interval power, 0.04-0.15 Hz", Kind.DERIVED, Unit.SQUARE_MILLISECONDS, 2),
  HRV_HF("Beat interval power, 0.15-0.4 Hz", Kind.DERIVED, Unit.SQUARE_MILLISECONDS, 2),
  ODI3("Oxygen desaturation index, 3 points", Kind.DERIVED, Unit.PER_HOUR, 2),
  ODI4("Oxygen desaturation index, 4 points", Kind.DERIVED, Unit.PER_HOUR, 2),
  ODI3_PERIOD(
      "Oxygen desaturation index, 3 points, one period of wear", Kind.DERIVED, Unit.PER_HOUR, 2),
  ODI4_PERIOD(
      "Oxygen desaturation index, 4 points, one period of wear", Kind.DERIVED, Unit.PER_HOUR, 2),
  T90("Share of time with low oxygen saturation", Kind.DERIVED, Unit.PERCENT, 2);

  /** A measured quantity is a vital sign; a derived one is investigational. */
  public enum Kind {
    MEASURED,
    DERIVED
  }

  private final String title;
  private final Kind kind;
  private final Unit unit;
  private final int decimals;

  Quantity(String title, Kind kind, Unit unit, int decimals) {
    this.title = title;
    this.kind = kind;
    this.unit = unit;
    this.decimals = decimals;
  }

  public String title() {
    return title;
  }

  public Kind kind() {
    return kind;
  }

  public Unit unit() {
    return unit;
  }

  int decimals() {
    return decimals;
  }

  /** The components of a panel, which has no value of its own; empty for other quantities. */
  public List<Part> panel() {
    return switch (this) {
      case BLOOD_PRESSURE, BLOOD_PRESSURE_ESTIMATE ->
          List.of(Part.SYSTOLIC, Part.DIASTOLIC, Part.MEAN);
      default -> List.of();
    };
  }
}
