package org.pulsegate.server.ingest;

/**
 * Samples that contradict what is stored. Nothing of them is kept, and sending again won't help.
 */
final class ConflictException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  ConflictException(String message) {
    super(message);
  }
}
