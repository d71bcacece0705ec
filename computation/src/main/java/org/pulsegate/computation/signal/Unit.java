package org.pulsegate.computation.signal;

/** A unit, as UCUM writes it and as people do. */
public enum Unit {
  ONE("1", "1"),
  PERCENT("%", "%"),
  PER_MINUTE("/min", "/min"),
  PER_HOUR("/h", "/h"),
  MMHG("mm[Hg]", "mmHg"),
  MILLIVOLT("mV", "mV"),
  MICROVOLT("uV", "uV"),
  MICROSIEMENS("uS", "uS"),
  CELSIUS("Cel", "degC"),
  SQUARE_MILLISECONDS("ms2", "ms2"),
  HERTZ("Hz", "Hz"),
  MINUTES("min", "min"),
  HOURS("h", "h");

  private final String ucum;
  private final String symbol;

  Unit(String ucum, String symbol) {
    this.ucum = ucum;
    this.symbol = symbol;
  }

  public String ucum() {
    return ucum;
  }

  public String symbol() {
    return symbol;
  }
}
