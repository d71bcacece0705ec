package org.pulsegate.server.delivery;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import jakarta.websocket.Session;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Outlets;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.audit.Tally;
import org.pulsegate.server.store.Announcer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The WebSockets that are bound on this node. A subscription has one at a time: the last to bind.
 */
@ApplicationScoped
public class Sockets {
  public static final String PATH = "/websocket";

  private static final Logger LOG = LoggerFactory.getLogger(Sockets.class);

  @Inject private Outlets outlets;
  @Inject private Subscriptions subscriptions;
  @Inject private Notifications notifications;
  @Inject private Announcer announcer;
  @Inject private Audit audit;
  @Inject private Tally tally;

  /**
   * The owner is the subscription's when the socket was bound. Its id may be somebody else's later.
   */
  private record Binding(Session socket, String owner) {}

  private final UUID node = UUID.randomUUID();
  private final Map<String, Binding> bound = new ConcurrentHashMap<>();
  private final Map<UUID, CountDownLatch> awaited = new ConcurrentHashMap<>();

  public static String url(String base) {
    return base.replaceFirst("^http", "ws").replaceFirst("/fhir$", PATH);
  }

  /** This node's name in leases and bindings. */
  UUID node() {
    return node;
  }

  Set<String> outlets() {
    return Set.copyOf(bound.keySet());
  }

  /** Binding takes the events from whoever had them, so only the owner may. */
  boolean mayBind(Caller caller, String id) {
    return outlets
        .find(Subscriptions.TYPE + "/" + id)
        .filter(outlet -> outlet.order().owner().equals(caller.stored()))
        .isPresent();
  }

  /** Counted rather than recorded, since anybody can open a socket. */
  void refused(Session socket) {
    tally.add(
        socket.getUserPrincipal() instanceof Caller caller ? caller : Caller.nobody(""),
        Deed.SIGN_IN,
        "",
        "websocket",
        1);
  }

  /** False if there is no such active subscription by WebSocket. */
  @Transactional
  boolean bind(String id, Session socket) throws IOException {
    Outlets.Outlet outlet =
        outlets
            .find(id)
            .filter(
                one ->
                    one.order().kind() == Outlets.Kind.WEBSOCKET
                        && one.order().state() == Outlets.State.ACTIVE)
            .orElse(null);
    if (outlet == null) {
      return false;
    }
    Terms terms = subscriptions.terms(outlet);
    socket
        .getBasicRemote()
        .sendText(
            terms.topic() == null
                ? "bound " + shortId(id)
                : terms.encode(
                    notifications.bundle(outlet, "handshake", List.of(), terms.content())));
    bound.put(id, new Binding(socket, outlet.order().owner()));
    audit.note(
        Caller.restore(outlet.order().owner()), Deed.OPERATION, "", id, "a WebSocket was bound");
    outlets.bindSocket(id, node);
    announcer.afterCommit();
    return true;
  }

  void closed(Session socket) {
    bound.values().removeIf(binding -> binding.socket().equals(socket));
  }

  void ponged(ByteBuffer mark) {
    Optional.of(mark)
        .filter(bytes -> bytes.remaining() == 2 * Long.BYTES)
        .map(bytes -> awaited.get(new UUID(bytes.getLong(), bytes.getLong())))
        .ifPresent(CountDownLatch::countDown);
  }

  Sender sender(Terms terms) {
    return new Sender() {
      @Override
      public int most() {
        return terms.most();
      }

      @Override
      public Outcome send(Outlets.Outlet outlet, List<Outbox.Event> events)
          throws InterruptedException {
        String id = outlet.order().id();
        Session socket =
            Optional.ofNullable(
                    bound.computeIfPresent(
                        id,
                        (key, binding) ->
                            binding.owner().equals(outlet.order().owner()) ? binding : null))
                .map(Binding::socket)
                .orElse(null);
        return socket != null
                && deliver(
                    socket,
                    terms.topic() == null
                        ? "ping " + shortId(id)
                        : terms.encode(
                            notifications.bundle(
                                outlet,
                                events.isEmpty() ? "heartbeat" : "event-notification",
                                events,
                                terms.content())),
                    terms.timeoutS())
            ? Outcome.DELIVERED
            : Outcome.failed("the WebSocket is closed");
      }
    };
  }

  /** The answer to a ping that follows the text shows that the text has arrived. */
  private boolean deliver(Session socket, String text, int timeoutS) throws InterruptedException {
    UUID mark = UUID.randomUUID();
    CountDownLatch pong = new CountDownLatch(1);
    awaited.put(mark, pong);
    try {
      socket.getAsyncRemote().sendText(text).get(timeoutS, TimeUnit.SECONDS);
      socket
          .getAsyncRemote()
          .sendPing(
              ByteBuffer.allocate(2 * Long.BYTES)
                  .putLong(mark.getMostSignificantBits())
                  .putLong(mark.getLeastSignificantBits())
                  .flip());
      if (pong.await(timeoutS, TimeUnit.SECONDS)) {
        return true;
      }
      socket.close();
    } catch (IOException | ExecutionException | TimeoutException | IllegalStateException e) {
      LOG.debug("A WebSocket failed", e);
    } finally {
      awaited.remove(mark);
    }
    closed(socket);
    return false;
  }

  private static String shortId(String id) {
    return id.split("/", 2)[1];
  }
}
