package org.pulsegate.server.hl7;

import jakarta.annotation.PostConstruct;
import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.Closeable;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.Mllp;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves each sender's connection on a thread of its own, one message after the other. */
@ApplicationScoped
public class MllpListener {
  private static final Logger LOG = LoggerFactory.getLogger(MllpListener.class);
  private static final int MOST_CONNECTIONS = 1024;
  private static final int PAUSE_MS = 250;

  /**
   * How many messages are processed at once. The rest wait, which leaves database connections for
   * other work.
   */
  private static final int MOST_AT_WORK = 8;

  /** Only so many frames may grow past a small size at once. The others are not read meanwhile. */
  private static final int MOST_LARGE_FRAMES = 2;

  private static final int SMALL_BYTES = 64 << 10;

  /** A frame that stalls for this many pauses will never be finished. */
  private static final int STALLED_PAUSES = 120;

  /** How long a message waits for a fault to pass, if its sender would send it again. */
  private static final long HOLD_NS = TimeUnit.SECONDS.toNanos(4);

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private Hl7Settings settings;
  @Inject private MessageReceiver receiver;

  @Inject private AuditCounter auditCounter;

  private MllpSecurity security;
  private final Set<Socket> connections = ConcurrentHashMap.newKeySet();
  private final Semaphore working = new Semaphore(MOST_AT_WORK, true);
  private final Semaphore largeFrames = new Semaphore(MOST_LARGE_FRAMES, true);
  private @Nullable ServerSocket server;

  @PostConstruct
  void configure() {
    security = new MllpSecurity(settings);
  }

  public void start() {
    int port = security.settings().port();
    if (port == 0) {
      return;
    }
    try {
      ServerSocket listening = security.listen(MOST_CONNECTIONS);
      server = listening;
      threadFactory.newThread(() -> accept(listening)).start();
    } catch (IOException e) {
      throw new IllegalStateException(
          "cannot listen for HL7 on port " + port + ": " + e.getMessage(), e);
    }
  }

  public void stop() {
    Stream.<Closeable>concat(Stream.ofNullable(server), connections.stream())
        .forEach(MllpListener::close);
  }

  private void accept(ServerSocket listening) {
    while (!listening.isClosed()) {
      try {
        Socket socket = listening.accept();
        if (!security.isListed(socket.getInetAddress())) {
          turnAway(socket);
        } else if (connections.size() < MOST_CONNECTIONS) {
          connections.add(socket);
          threadFactory.newThread(() -> authenticateAndServe(socket)).start();
        } else {
          LOG.warn("An HL7 connection was turned away: {} are open", MOST_CONNECTIONS);
          socket.close();
        }
      } catch (IOException e) {
        LOG.debug("No HL7 connection was accepted", e);
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(PAUSE_MS));
      }
    }
  }

  private void authenticateAndServe(Socket socket) {
    try {
      serve(socket, Caller.named(security.name(socket), socket.getInetAddress().getHostAddress()));
    } catch (IOException e) {
      LOG.debug("An HL7 sender failed the TLS handshake", e);
      turnAway(socket);
    }
  }

  private void turnAway(Socket socket) {
    auditCounter.add(
        Caller.nobody(socket.getInetAddress().getHostAddress()),
        AuditAction.SIGN_IN,
        "",
        "mllp",
        1);
    connections.remove(socket);
    close(socket);
  }

  private void serve(Socket socket, Caller sender) {
    Deque<Mllp.Frame> frames = new ArrayDeque<>();
    Mllp mllp = new Mllp(frames::add);
    byte[] buffer = new byte[1 << 14];
    boolean large = false;
    try {
      socket.setSoTimeout(PAUSE_MS);
      socket.setKeepAlive(true);
      socket.setTcpNoDelay(true);
      boolean first = true;
      for (int length = 0, pauses = 0; length >= 0; pauses = length == 0 ? pauses + 1 : 0) {
        length = read(socket, buffer);
        mllp.accept(buffer, length);
        if (length < 0 || pauses == STALLED_PAUSES) {
          mllp.end();
        } else if (length == 0) {
          mllp.pause();
        } else if (first && mllp.rejectedBytes() > length / 2) {
          // A sender that frames nothing would otherwise look like one that sends nothing.
          frames.addFirst(new Mllp.Frame(Arrays.copyOf(buffer, length), Mllp.Ending.CUT_OFF));
        }
        first &= length == 0;
        while (!frames.isEmpty()) {
          for (byte[] answer : receive(frames.remove(), sender, socket)) {
            socket.getOutputStream().write(answer);
          }
        }
        large = holdLarge(large, mllp.pendingBytes() > SMALL_BYTES);
      }
    } catch (IOException e) {
      LOG.debug("An HL7 connection ended", e);
    } catch (RuntimeException e) {
      LOG.warn(
          "An HL7 message could not be kept, so its connection is closed for the sender to try"
              + " again: {}",
          e.toString());
    } finally {
      holdLarge(large, false);
      connections.remove(socket);
      close(socket);
    }
  }

  /** Nothing behind a message is read while it waits for a fault to pass, so the order holds. */
  private List<byte[]> receive(Mllp.Frame frame, Caller sender, Socket socket) {
    Instant arrival = Instant.now().truncatedTo(ChronoUnit.MICROS);
    for (long startNs = System.nanoTime(); ; ) {
      working.acquireUninterruptibly();
      try {
        return receiver.receive(frame, arrival, sender);
      } catch (TransientFailureException e) {
        if (socket.isClosed() || (e.willBeSentAgain() && System.nanoTime() - startNs > HOLD_NS)) {
          throw e;
        }
      } finally {
        working.release();
      }
      LockSupport.parkNanos(RetryPolicy.HELD_MESSAGE_PAUSE.toNanos());
    }
  }

  private boolean holdLarge(boolean held, boolean needed) {
    if (needed && !held) {
      largeFrames.acquireUninterruptibly();
    } else if (held && !needed) {
      largeFrames.release();
    }
    return needed;
  }

  private static int read(Socket socket, byte[] buffer) {
    try {
      return socket.getInputStream().read(buffer);
    } catch (SocketTimeoutException e) {
      return 0;
    } catch (IOException e) {
      return -1;
    }
  }

  private static void close(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.debug("A socket did not close", e);
    }
  }
}
