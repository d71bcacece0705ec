package org.pulsegate.server.delivery.subscription;

import jakarta.inject.Inject;
import jakarta.websocket.CloseReason;
import jakarta.websocket.OnClose;
import jakarta.websocket.OnError;
import jakarta.websocket.OnMessage;
import jakarta.websocket.OnOpen;
import jakarta.websocket.PongMessage;
import jakarta.websocket.Session;
import jakarta.websocket.server.ServerEndpoint;
import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.server.identity.Caller;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes R4's {@code bind ID} on a socket that was opened with a bearer token, and {@code
 * bind-with-token TOKEN} on any.
 */
@ServerEndpoint(WebSocketSessions.PATH)
public class WebSocketEndpoint {
  private static final Logger LOG = LoggerFactory.getLogger(WebSocketEndpoint.class);
  private static final Pattern BIND =
      Pattern.compile("\\s*(bind|bind-with-token):? +([A-Za-z0-9.-]{1,64})\\s*");
  private static final long UNBOUND_MS = 30_000;

  @Inject private WebSocketSessions sockets;
  @Inject private DestinationRepository destinations;

  @OnOpen
  public void open(Session socket) {
    socket.setMaxIdleTimeout(UNBOUND_MS);
  }

  @OnMessage(maxMessageSize = 1024)
  public void message(Session socket, String text) throws IOException {
    Matcher bind = BIND.matcher(text);
    Optional<String> id =
        !bind.matches()
            ? Optional.empty()
            : bind.group(1).equals("bind")
                ? Optional.ofNullable(socket.getUserPrincipal())
                    .filter(
                        who ->
                            who instanceof Caller caller && sockets.mayBind(caller, bind.group(2)))
                    .map(caller -> SubscriptionService.TYPE + "/" + bind.group(2))
                : destinations.redeem(Sha256.hex(bind.group(2)));
    if (id.isPresent() && sockets.bind(id.get(), socket)) {
      socket.setMaxIdleTimeout(0);
    } else {
      sockets.refused(socket);
      socket.close(
          new CloseReason(
              CloseReason.CloseCodes.VIOLATED_POLICY,
              "send 'bind-with-token TOKEN', or when signed in 'bind ID', for an active"
                  + " subscription by websocket"));
    }
  }

  @OnMessage
  public void pong(PongMessage pong) {
    sockets.ponged(pong.getApplicationData());
  }

  @OnClose
  public void close(Session socket) {
    sockets.closed(socket);
  }

  @OnError
  public void error(Session socket, Throwable cause) {
    LOG.debug("A WebSocket failed", cause);
    sockets.closed(socket);
  }
}
