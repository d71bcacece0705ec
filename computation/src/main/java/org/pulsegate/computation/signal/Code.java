package org.pulsegate.computation.signal;

/** One coding of a concept. */
public record Code(String system, String code, String display) {
  public static final String LOINC = "http://loinc.org";
  public static final String MDC = "urn:iso:std:iso:11073:10101";

  public static Code loinc(String code, String display) {
    return new Code(LOINC, code, display);
  }

  public static Code mdc(int code, String refId) {
    return new Code(MDC, Integer.toString(code), refId);
  }
}
