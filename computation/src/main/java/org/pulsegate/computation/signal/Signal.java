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
  MOTION(Unit.ONE),
  /** Light that does not reach the artery, and so shows only the sensor's movement. */
  PPG_BLUE(Unit.ONE),
  /** The second and third detectors along one artery. */
  PPG_2(Unit.ONE),
  PPG_3(Unit.ONE),
  PERFUSION_INDEX(Unit.PERCENT),
  SVO2(Unit.PERCENT),
  TONOMETER(Unit.ONE),
  CUFF_PRESSURE(Unit.MMHG),
  FLOW_VELOCITY(Unit.METRES_PER_SECOND),
  /** Above the horizontal. */
  ARM_ANGLE(Unit.DEGREE),
  AIRWAY_PRESSURE(Unit.CMH2O),
  AMBIENT_TEMPERATURE(Unit.CELSIUS),
  HUMIDITY(Unit.PERCENT),
  AIR_PRESSURE(Unit.HECTOPASCAL),
  ALTITUDE(Unit.METRE);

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
      case SKIN_CONDUCTANCE, PERFUSION_INDEX -> value > 0;
      case SVO2 -> value > 0 && value <= 100;
      case SKIN_TEMPERATURE -> value > 5 && value < 50;
      default -> !Double.isNaN(value);
    };
  }
}
