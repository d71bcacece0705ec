package org.pulsegate.persistence.db;

import org.jspecify.annotations.Nullable;

/**
 * Every PostgreSQL advisory lock that the nodes take. Nodes of two releases may share a database,
 * so a name must never change.
 */
public final class AdvisoryLock {
  /**
   * Guards who is in which bed and who has which device. Ingest takes it shared, and a change takes
   * it exclusively.
   */
  public static final AdvisoryLock ATTRIBUTION = new AdvisoryLock("whereabouts");

  public static final AdvisoryLock CASE_SUMMARIES = new AdvisoryLock("case summaries");
  public static final AdvisoryLock CHAIN_SEALING = new AdvisoryLock("sealing");
  public static final AdvisoryLock CHUNK_PARTITIONS = new AdvisoryLock("partitions");
  public static final AdvisoryLock SEARCH_INDEX = new AdvisoryLock("search index");
  public static final AdvisoryLock RESTORE = new AdvisoryLock("restore");
  public static final AdvisoryLock SYSTEM_ALERTS = new AdvisoryLock("gauges of alerts");
  public static final AdvisoryLock HL7_CODE_MAP = new AdvisoryLock("hl7 code map");
  public static final AdvisoryLock HL7_UNREAD_CODES = new AdvisoryLock("hl7 unread codes");

  private final String name;

  private AdvisoryLock(String name) {
    this.name = name;
  }

  public static AdvisoryLock samplesOf(String deviceId) {
    return new AdvisoryLock("samples of " + deviceId);
  }

  public static AdvisoryLock settingsOf(String patientId) {
    return new AdvisoryLock("settings of " + patientId);
  }

  public static AdvisoryLock importsFor(String patientId) {
    return new AdvisoryLock("imports for " + patientId);
  }

  public static AdvisoryLock entriesOf(String patientId) {
    return new AdvisoryLock("entries of " + patientId);
  }

  /** Shared by whoever has read a patient's encounters in order to write an alert or an entry. */
  public static AdvisoryLock encountersOf(String patientId) {
    return new AdvisoryLock("encounters of " + patientId);
  }

  public static AdvisoryLock cuffReadingsOf(String patientId) {
    return new AdvisoryLock("cuff readings of " + patientId);
  }

  /** Null stands for the alerts that belong to no association. */
  public static AdvisoryLock alertsOf(@Nullable Long associationId) {
    return new AdvisoryLock("alerts of " + associationId);
  }

  /** Guards which of a patient's findings share an alert. It is taken after {@link #alertsOf}. */
  public static AdvisoryLock findingsOf(String patientId) {
    return new AdvisoryLock("findings of " + patientId);
  }

  public static AdvisoryLock stayRulesOf(String patientId) {
    return new AdvisoryLock("stay rules of " + patientId);
  }

  /** A FHIR resource by its reference, or the search of a conditional write by its URL. */
  public static AdvisoryLock resource(String reference) {
    return new AdvisoryLock(reference);
  }

  /** The lock's key in PostgreSQL is the hash of this name. */
  public String name() {
    return name;
  }
}
