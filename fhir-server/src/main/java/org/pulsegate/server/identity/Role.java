package org.pulsegate.server.identity;

import java.util.List;
import org.pulsegate.computation.signal.Named;

/** What a caller is for. Scopes can narrow a role, and never widen it. */
public enum Role implements Named {
  ADMINISTRATOR("user/*.cruds"),
  CLINICIAN(
      "user/*.rs user/Observation.cruds user/Procedure.cruds user/Patient.cru"
          + " user/Subscription.cruds"),
  INTEGRATION("system/*.cruds"),
  AUDITOR("user/*.rs"),
  /** Has the FHIR API alone, by its scopes. */
  APP("system/*.cruds"),
  /** Has their own unlocked settings, and by scopes can be let read their own record. */
  PATIENT("patient/*.rs"),
  AGENT("");

  @SuppressWarnings("ImmutableEnumChecker") // An unmodifiable list of records.
  private final List<SmartScope> most;

  Role(String most) {
    this.most = SmartScope.all(most);
  }

  List<SmartScope> most() {
    return most;
  }

  /**
   * Whether a holder with no scopes has nothing of the FHIR API, rather than all that the role
   * allows.
   */
  boolean needsScopes() {
    return this == APP || this == PATIENT;
  }

  /** Whether the audit trail, and other people's subscriptions, are its business. */
  boolean oversees() {
    return this == ADMINISTRATOR || this == AUDITOR;
  }
}
