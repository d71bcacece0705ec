package org.pulsegate.adapters.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.BadInputException;

/** The client among several nodes, each a stand-in on loopback. */
@Tag("slow")
class NodesTest {
  private static final byte[] BATCH = {1, 2, 3};

  private final List<Node> nodes = new ArrayList<>();

  /** Gives its statuses in turn, and then 200. Status 0 is silence, and -1 a cut connection. */
  private final class Node {
    final List<Long> askedNs = new CopyOnWriteArrayList<>();
    final HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    final URI root = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
    volatile boolean unprocessed;

    Node(String retryAfter, int... statuses) throws IOException {
      server.createContext(
          "/",
          exchange -> {
            exchange.getRequestBody().readAllBytes();
            int status = askedNs.size() < statuses.length ? statuses[askedNs.size()] : 200;
            askedNs.add(System.nanoTime());
            if (status > 0) {
              exchange.getResponseHeaders().add("Content-Type", "application/json");
              if (!retryAfter.isEmpty()) {
                exchange.getResponseHeaders().add("Retry-After", retryAfter);
              }
              if (unprocessed) {
                exchange.getResponseHeaders().add("Pulsegate-Unprocessed", "true");
              }
              exchange.sendResponseHeaders(status, 0);
              exchange
                  .getResponseBody()
                  .write((status == 200 ? "status=stored" : "error=no").getBytes(UTF_8));
            }
            if (status != 0) {
              exchange.close();
            }
          });
      server.start();
      nodes.add(this);
    }
  }

  @AfterEach
  void stop() {
    nodes.forEach(node -> node.server.stop(0));
  }

  private IngestClient client() {
    return new IngestClient(nodes.stream().map(node -> node.root).toList(), "token");
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 0, 401, 404, 429, 500, 502, 503})
  void aNodeThatFailsIsLeftForTheNextWhichIsThenKept(int status) throws IOException {
    Node failing = new Node("", status);
    Node working = new Node("");
    IngestClient client = client();
    client.send(BATCH);
    client.send(BATCH);
    assertThat(failing.askedNs).hasSize(1);
    assertThat(working.askedNs).hasSize(2);
    assertThat(client.server()).isEqualTo(working.root);
  }

  @Test
  void aRefusalOfTheDataIsFinal() throws IOException {
    new Node("", 409);
    Node other = new Node("");
    assertThatThrownBy(() -> client().send(BATCH)).isInstanceOf(BadInputException.class);
    assertThat(other.askedNs).isEmpty();
  }

  @Test
  void withEveryNodeDownTheCallFailsAndNamesOne() throws IOException {
    new Node("").server.stop(0);
    Node last = new Node("");
    last.server.stop(0);
    assertThatThrownBy(() -> client().send(BATCH))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("cannot reach the server at " + last.root);
  }

  @ParameterizedTest
  @ValueSource(ints = {429, 503})
  void retryAfterIsWaitedOut(int status) throws IOException {
    Node busy = new Node("2", status);
    client().send(BATCH);
    assertThat(busy.askedNs).hasSize(2);
    assertThat(busy.askedNs.get(1) - busy.askedNs.get(0)).isGreaterThan(2_000_000_000L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"600", "999999999999999999", "Fri, 31 Dec 2399 23:59:59 GMT"})
  void aLongPauseHoldsForLaterCallsToo(String retryAfter) throws IOException {
    Node busy = new Node(retryAfter, 503);
    IngestClient client = client();
    assertThatThrownBy(() -> client.send(BATCH)).hasMessageContaining("answered 503");
    assertThatThrownBy(() -> client.send(BATCH)).hasMessageContaining("has asked for a pause");
    assertThat(busy.askedNs).hasSize(1);
  }

  @Test
  void aChangeThatMayHaveBeenMadeIsNotSentToAnotherNode() throws IOException {
    new Node("").server.stop(0);
    Node cutting = new Node("", -1);
    Node other = new Node("");
    assertThatThrownBy(() -> client().api("POST", "/credentials", "{}", body -> body))
        .hasMessageContaining("cannot reach the server at " + cutting.root);
    assertThat(cutting.askedNs).hasSize(1);
    assertThat(other.askedNs).isEmpty();
  }

  @Test
  void aChangeIsSentAgainOnlyIfTheServerSaysThatItDidNothing() throws IOException {
    Node node = new Node("1", 503, 503);
    assertThatThrownBy(() -> client().api("POST", "/credentials", "{}", body -> body))
        .hasMessage("error=no");
    assertThat(node.askedNs).hasSize(1);

    node.unprocessed = true;
    assertThat(client().api("POST", "/credentials", "{}", body -> body)).isEqualTo("status=stored");
    assertThat(node.askedNs).hasSize(3);
  }
}
