package org.pulsegate.server.hl7;

/** A message could not be kept for now. Nothing may be answered, and nothing behind it applied. */
final class TransientFailureException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean sentAgain;

  TransientFailureException(RuntimeException cause, boolean sentAgain) {
    super(cause);
    this.sentAgain = sentAgain;
  }

  /** False if the sender takes silence for success. */
  boolean willBeSentAgain() {
    return sentAgain;
  }
}
