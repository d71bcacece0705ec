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
  /** May use only the FHIR API, as far as its scopes allow. */
  APP("system/*.cruds"),
  /** May change their own unlocked settings. Scopes can also let them read their own record. */
  PATIENT("patient/*.rs"),
  AGENT("");

  @SuppressWarnings("ImmutableEnumChecker") // An unmodifiable list of records.
  private final List<SmartScope> widestScopes;

  Role(String widestScopes) {
    this.widestScopes = SmartScope.all(widestScopes);
  }

  List<SmartScope> widestScopes() {
    return widestScopes;
  }

  /**
   * Whether a caller without scopes gets no access to the FHIR API, rather than all that the role
   * allows.
   */
  boolean needsScopes() {
    return this == APP || this == PATIENT;
  }

  /** Whether it may see the audit trail and other people's subscriptions. */
  boolean oversees() {
    return this == ADMINISTRATOR || this == AUDITOR;
  }
}
