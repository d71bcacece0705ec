package org.pulsegate.persistence.association;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import org.pulsegate.computation.signal.Span;

/**
 * The part of a device session that belongs to one patient. Its ticks count from its start. It is
 * changed through {@link AssociationRepository.Editor}.
 */
@Entity
public class Association {
  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  private long id;

  private String deviceId;
  private String patientId;
  private long startUs;
  private long endUs;
  private boolean closed;
  private boolean simulated;
  private boolean assumedTime;
  private String settings;

  private long arrivedUs;

  @Column(name = "sighting_id")
  private long sessionId;

  private boolean retired;
  private int moves;

  protected Association() {}

  public Association(DeviceSession session, String patientId, Span span) {
    this(session, patientId, span, false);
  }

  public Association(DeviceSession session, String patientId, Span span, boolean closed) {
    this.closed = closed;
    sessionId = session.id();
    deviceId = session.deviceId();
    this.patientId = patientId;
    startUs = span.startUs();
    endUs = span.endUs();
    simulated = session.isSimulated();
    assumedTime = session.hasAssumedTime();
    settings = session.settings();
  }

  public long id() {
    return id;
  }

  long sessionId() {
    return sessionId;
  }

  public String deviceId() {
    return deviceId;
  }

  public String patientId() {
    return patientId;
  }

  /** From the first sample to the end of the last so far. */
  public Span span() {
    return new Span(startUs, endUs);
  }

  /** A closed association waits for no more samples. */
  public boolean isClosed() {
    return closed;
  }

  public boolean isSimulated() {
    return simulated;
  }

  public boolean hasAssumedTime() {
    return assumedTime;
  }

  /** The settings that differ from the site's, as {@code key=value} joined by semicolons. */
  public String settings() {
    return settings;
  }

  /** When samples last arrived, by the database's clock. */
  public long arrivedUs() {
    return arrivedUs;
  }

  /** Whether it turned out that its samples are not its patient's. */
  public boolean isRetired() {
    return retired;
  }

  /** How often it has changed its patient, or has been claimed again after it was retired. */
  public int moves() {
    return moves;
  }

  public void changeSettings(String changed) {
    settings = changed;
  }

  void receive(long nowUs) {
    arrivedUs = nowUs;
  }

  void endAt(long us, boolean isClosed) {
    endUs = us;
    closed = isClosed;
  }

  void retire() {
    retired = true;
    closed = true;
  }

  void moveTo(String newPatientId) {
    patientId = newPatientId;
    retired = false;
    moves++;
  }
}
