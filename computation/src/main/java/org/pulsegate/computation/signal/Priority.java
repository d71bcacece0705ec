package org.pulsegate.computation.signal;

/** The state of a device's alarm. A sample of {@link Signal#ALARM} holds its {@link #count}. */
public enum Priority {
  ENDED(0),
  LOW(1),
  MEDIUM(2),
  HIGH(3),
  /** Active, but the device does not say how urgent it is. */
  UNSTATED(4);

  private final int count;

  Priority(int count) {
    this.count = count;
  }

  public int count() {
    return count;
  }
}
