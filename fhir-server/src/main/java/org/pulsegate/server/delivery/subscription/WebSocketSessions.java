package org.pulsegate.server.delivery.subscription;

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
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.delivery.outbox.Sender;
import org.pulsegate.server.delivery.outbox.SubscriptionMatcher;
import org.pulsegate.server.identity.Caller;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The WebSockets that are bound on this node. A subscription has one at a time: the last to bind.
 */
@ApplicationScoped
public class WebSocketSessions {
  public static final String PATH = "/websocket";

  private static final Logger LOG = LoggerFactory.getLogger(WebSocketSessions.class);

  @Inject private DestinationRepository destinations;
  @Inject private SubscriptionService subscriptions;
  @Inject private NotificationBundles notifications;
  @Inject private SubscriptionMatcher matcher;
  @Inject private AuditRecorder audit;
  @Inject private AuditCounter auditCounter;

  /** The owner is remembered because the subscription's id may later belong to somebody else. */
  private record Binding(Session socket, String owner) {}

  private final UUID node = UUID.randomUUID();
  private final Map<String, Binding> bound = new ConcurrentHashMap<>();
  private final Map<UUID, CountDownLatch> awaited = new ConcurrentHashMap<>();

  public static String url(String base) {
    return base.replaceFirst("^http", "ws").replaceFirst("/fhir$", PATH);
  }

  /** This node's name in leases and bindings. */
  public UUID node() {
    return node;
  }

  public Set<String> boundIds() {
    return Set.copyOf(bound.keySet());
  }

  /** Binding takes the events from whoever had them, so only the owner may. */
  boolean mayBind(Caller caller, String id) {
    return destinations
        .find(SubscriptionService.TYPE + "/" + id)
        .filter(destination -> destination.config().owner().equals(caller.stored()))
        .isPresent();
  }

  /** A refusal is counted rather than recorded singly, since anybody can open a socket. */
  void refused(Session socket) {
    auditCounter.add(
        socket.getUserPrincipal() instanceof Caller caller ? caller : Caller.nobody(""),
        AuditAction.SIGN_IN,
        "",
        "websocket",
        1);
  }

  /** Returns false if there is no such active subscription by WebSocket. */
  @Transactional
  boolean bind(String id, Session socket) throws IOException {
    DestinationRepository.Destination destination =
        destinations
            .find(id)
            .filter(
                one ->
                    one.config().kind() == DestinationRepository.Kind.WEBSOCKET
                        && one.config().state() == DestinationRepository.State.ACTIVE)
            .orElse(null);
    if (destination == null) {
      return false;
    }
    SubscriptionSpec spec = subscriptions.spec(destination);
    socket
        .getBasicRemote()
        .sendText(
            spec.topic() == null
                ? "bound " + shortId(id)
                : spec.encode(
                    notifications.bundle(destination, "handshake", List.of(), spec.content())));
    bound.put(id, new Binding(socket, destination.config().owner()));
    audit.note(
        Caller.restore(destination.config().owner()),
        AuditAction.OPERATION,
        "",
        id,
        "a WebSocket was bound");
    destinations.bindSocket(id, node);
    matcher.afterCommit();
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

  public Sender sender(SubscriptionSpec spec) {
    return new Sender() {
      @Override
      public int maxEvents() {
        return spec.maxEvents();
      }

      @Override
      public DeliveryOutcome send(
          DestinationRepository.Destination destination, List<Outbox.Event> events)
          throws InterruptedException {
        String id = destination.config().id();
        Session socket =
            Optional.ofNullable(
                    bound.computeIfPresent(
                        id,
                        (key, binding) ->
                            binding.owner().equals(destination.config().owner()) ? binding : null))
                .map(Binding::socket)
                .orElse(null);
        return socket != null
                && deliver(
                    socket,
                    spec.topic() == null
                        ? "ping " + shortId(id)
                        : spec.encode(
                            notifications.bundle(
                                destination,
                                events.isEmpty() ? "heartbeat" : "event-notification",
                                events,
                                spec.content())),
                    spec.timeoutS())
            ? DeliveryOutcome.DELIVERED
            : DeliveryOutcome.failed("the WebSocket is closed");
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
