package org.pulsegate.server.delivery;

import java.io.IOException;
import java.net.UnknownHostException;
import org.pulsegate.computation.signal.DeviceCode;

/**
 * What came of one attempt.
 *
 * @param reason for people; it holds no header's value
 * @param pauseS how long the other end asks us to wait; else 0
 * @param inDoubt whether a failure may yet have arrived
 */
public record Outcome(Kind kind, String reason, long pauseS, boolean inDoubt) {
  public static final Outcome DELIVERED = new Outcome(Kind.DELIVERED, "", 0, false);

  /** A failure is tried again; a refusal is left for a person. */
  public enum Kind {
    DELIVERED,
    REFUSED,
    FAILED
  }

  public static Outcome refused(String reason) {
    return new Outcome(Kind.REFUSED, DeviceCode.plain(reason), 0, false);
  }

  public static Outcome failed(String reason) {
    return new Outcome(Kind.FAILED, DeviceCode.plain(reason), 0, false);
  }

  public static Outcome failed(IOException cause) {
    boolean unreached =
        cause instanceof java.net.ConnectException
            || cause instanceof UnknownHostException
            || cause instanceof java.net.http.HttpConnectTimeoutException;
    // The message of a protocol error can quote the other end, and that may echo a header.
    return new Outcome(
        Kind.FAILED,
        unreached
            ? "no connection could be made"
            : cause instanceof javax.net.ssl.SSLException
                ? "TLS failed: " + DeviceCode.plain(String.valueOf(cause.getMessage()))
                : "no answer came",
        0,
        !unreached);
  }
}
