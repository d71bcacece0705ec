package org.pulsegate.server.support;

/**
 * A request that contradicts what is stored. Nothing of it is kept, and sending it again won't
 * help.
 */
public final class ConflictException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public ConflictException(String message) {
    super(message);
  }
}
