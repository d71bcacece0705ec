package org.pulsegate.server.delivery.outbox;

import java.io.IOException;
import java.net.UnknownHostException;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.support.OutboundHttp;

/**
 * What came of one attempt.
 *
 * @param reason for people; it holds no header's value
 * @param pauseS how long the other end asks us to wait; else 0
 * @param inDoubt whether a failure may yet have arrived
 */
public record DeliveryOutcome(Kind kind, String reason, long pauseS, boolean inDoubt) {
  public static final DeliveryOutcome DELIVERED = new DeliveryOutcome(Kind.DELIVERED, "", 0, false);

  /** A failed event is tried again. A refused one is parked for a person. */
  public enum Kind {
    DELIVERED,
    REFUSED,
    FAILED
  }

  public static DeliveryOutcome refused(String reason) {
    return new DeliveryOutcome(Kind.REFUSED, DeviceCode.plain(reason), 0, false);
  }

  public static DeliveryOutcome failed(String reason) {
    return new DeliveryOutcome(Kind.FAILED, DeviceCode.plain(reason), 0, false);
  }

  public static DeliveryOutcome failed(IOException cause) {
    boolean unreached =
        cause instanceof java.net.ConnectException
            || cause instanceof UnknownHostException
            || cause instanceof java.net.http.HttpConnectTimeoutException;
    // The message of a protocol error can quote the other end, and that may echo a header.
    return new DeliveryOutcome(
        Kind.FAILED,
        unreached
            ? "no connection could be made"
            : cause instanceof javax.net.ssl.SSLException
                ? "TLS failed: " + DeviceCode.plain(String.valueOf(cause.getMessage()))
                : "no answer came",
        0,
        !unreached);
  }

  /** The outcome of an HTTP answer that is not a success. */
  public static DeliveryOutcome failure(OutboundHttp.Reply reply) {
    int status = reply.status();
    return new DeliveryOutcome(
        Kind.FAILED,
        "the answer was " + status + (status / 100 == 3 ? ", and redirects are not followed" : ""),
        reply.pauseS(),
        status >= 500 && status != 503);
  }
}
