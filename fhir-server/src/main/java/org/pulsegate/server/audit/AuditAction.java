package org.pulsegate.server.audit;

import org.pulsegate.computation.signal.Named;

/** What an audit event is of. Its name is the event's subtype. */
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

  /** From here on they are ours, and no interactions of FHIR. */
  EXPORT("R"),
  SIGN_IN("E"),
  CREDENTIAL("U"),
  ASSOCIATION("U"),
  SETTINGS("U"),
  INGEST("C"),
  DELIVERY("R"),
  RETENTION("D");

  private final String action;

  AuditAction(String action) {
    this.action = action;
  }

  String action() {
    return action;
  }

  public boolean isOurs() {
    return compareTo(EXPORT) >= 0;
  }
}
