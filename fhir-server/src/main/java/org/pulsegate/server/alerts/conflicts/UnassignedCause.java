package org.pulsegate.server.alerts.conflicts;

import org.pulsegate.server.association.AttributedPeriod;

/**
 * Words why a device's samples have no patient. It names no patient, because its alert is about
 * none.
 */
final class UnassignedCause {
  private UnassignedCause() {}

  /**
   * @param cancelled whether the device's bed is empty because an admission was cancelled
   */
  static String of(AttributedPeriod now, boolean cancelled) {
    String cause =
        switch (now.basis()) {
          case DISPUTED ->
              "Its sender, the admissions and any assignment do not agree on one patient"
                  + (now.bed() == null ? "" : " for " + now.bed());
          case ASSIGNED -> "A person has assigned it to nobody";
          default ->
              now.bed() == null
                  ? "Its sender names no patient and no bed"
                  : cancelled
                      ? "The admission to " + now.bed() + " was cancelled"
                      : "Nobody is admitted to " + now.bed();
        };
    return cause
        + ". The samples are kept. Check who is on the device, and admit or assign that patient.";
  }
}
