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
  SECONDS("s", "s"),
  MINUTES("min", "min"),
  HOURS("h", "h"),
  YEARS("a", "years"),
  YEARS_PER_DAY("a/d", "years/day"),
  SQUARE_MMHG("mm[Hg]2", "mmHg2"),
  CMH2O("cm[H2O]", "cmH2O"),
  HECTOPASCAL("hPa", "hPa"),
  DEGREE("deg", "deg"),
  METRE("m", "m"),
  METRES_PER_SECOND("m/s", "m/s"),
  MILLILITRE("mL", "mL"),
  MILLILITRES_PER_MINUTE("mL/min", "mL/min"),
  MILLILITRES_PER_MINUTE_AND_M2("mL/(min.m2)", "mL/min/m2"),
  LITRES_PER_MINUTE("L/min", "L/min"),
  LITRES_PER_MINUTE_AND_M2("L/(min.m2)", "L/min/m2"),
  KILOCALORIES_PER_DAY("kcal/d", "kcal/day");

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
