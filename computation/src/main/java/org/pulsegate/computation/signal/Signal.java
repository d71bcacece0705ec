package org.pulsegate.computation.signal;

/** What a channel of samples measures. Samples are always in the signal's unit. */
public enum Signal implements Named {
  PPG(Unit.ONE),
  PPG_RED(Unit.ONE),
  PPG_INFRARED(Unit.ONE),
  ECG(Unit.MILLIVOLT),
  ABP(Unit.MMHG),
  EEG(Unit.MICROVOLT),
  SPO2(Unit.PERCENT),
  PULSE_RATE(Unit.PER_MINUTE),
  SKIN_CONDUCTANCE(Unit.MICROSIEMENS),
  SKIN_TEMPERATURE(Unit.CELSIUS),
  MOTION(Unit.ONE);

  private final Unit unit;

  Signal(Unit unit) {
    this.unit = unit;
  }

  public Unit unit() {
    return unit;
  }

  /** False for what no working sensor reports, such as an oximeter's 0, 127, 255 or 500. */
  public boolean isReading(double value) {
    return switch (this) {
      case SPO2 -> value >= 30 && value <= 100.5;
      case PULSE_RATE -> value >= 18 && value <= 321 && value != 255;
      case SKIN_CONDUCTANCE -> value > 0;
      case SKIN_TEMPERATURE -> value > 5 && value < 50;
      default -> !Double.isNaN(value);
    };
  }
}
