package org.pulsegate.persistence;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import org.pulsegate.computation.signal.Span;

/**
 * Gives the samples of a device, within a time range, a patient. Its ticks count from its start.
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

  protected Association() {}

  /** An association that later samples can extend. */
  public Association(String deviceId, String patientId, Span span, boolean simulated) {
    this.deviceId = deviceId;
    this.patientId = patientId;
    startUs = span.startUs();
    endUs = span.endUs();
    this.simulated = simulated;
    settings = "";
  }

  /** Makes this the association of a whole recording, to which nothing will be added. */
  public Association ofRecording(boolean timeIsAssumed) {
    assumedTime = timeIsAssumed;
    closed = true;
    return this;
  }

  public long id() {
    return id;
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

  /**
   * Says that the device has moved on. Only samples that join up with its own can still be added.
   */
  public void close() {
    closed = true;
  }

  public void changeSettings(String changed) {
    settings = changed;
  }

  void receive(long untilUs, long nowUs) {
    endUs = Math.max(endUs, untilUs);
    arrivedUs = nowUs;
  }
}
