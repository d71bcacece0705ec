package org.pulsegate.server.hl7;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.Message;
import org.pulsegate.adapters.hl7.Mllp;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;

/**
 * A message as it came.
 *
 * @param message null if not even its header can be read
 */
record ReceivedMessage(Mllp.Frame frame, Instant time, @Nullable Message message) {
  byte[] bytes() {
    return frame.bytes();
  }

  /**
   * The hash by which a resent message is recognized. The control id cannot be used, because some
   * senders always send the same one. A message that is untimed or incomplete also hashes its
   * arrival, so it never counts as a repeat.
   */
  byte[] sha256() {
    MessageDigest digest = Sha256.start();
    if (message == null || !message.isTimed() || frame.ending() != Mllp.Ending.WHOLE) {
      digest.update(Long.toString(Span.micros(time)).getBytes(UTF_8));
    }
    return digest.digest(frame.bytes());
  }

  Hl7MessageRepository.Summary summary(@Nullable String reason) {
    return new Hl7MessageRepository.Summary(
        0,
        Span.micros(time),
        message == null ? "" : message.sender(),
        message == null ? "" : message.type(),
        message == null ? "" : message.controlId(),
        frame.ending() == Mllp.Ending.WHOLE,
        reason == null ? null : reason.replaceAll("\\p{Cc}", " "));
  }
}
