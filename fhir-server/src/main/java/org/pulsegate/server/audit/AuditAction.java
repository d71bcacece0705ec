package org.pulsegate.server.audit;

import org.pulsegate.computation.signal.Named;

/** The kind of an audit event. Its name is the event's subtype. */
public enum AuditAction implements Named {
  CREATE("C"),
  READ("R"),
  VREAD("R"),
  UPDATE("U"),
  DELETE("D"),
  SEARCH_TYPE("E"),
  HISTORY_INSTANCE("E"),
  HISTORY_TYPE("E"),
  TRANSACTION("E"),
  OPERATION("E"),

  /** This and all that follow are Pulsegate's own, and not FHIR interactions. */
  EXPORT("R"),
  SIGN_IN("E"),
  CREDENTIAL("U"),
  ASSOCIATION("U"),
  SETTINGS("U"),
  INGEST("C"),
  DELIVERY("R"),
  RETENTION("D");

  private final String code;

  AuditAction(String code) {
    this.code = code;
  }

  /** The event's action code in FHIR: C, R, U, D or E. */
  String code() {
    return code;
  }

  public boolean isOurs() {
    return compareTo(EXPORT) >= 0;
  }
}
