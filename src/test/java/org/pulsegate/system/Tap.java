package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** The network before one node. It notes what is acknowledged, and can lose requests or answers. */
final class Tap implements AutoCloseable {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final AtomicInteger stored = new AtomicInteger();
  final AtomicInteger lost = new AtomicInteger();
  final AtomicInteger deferred = new AtomicInteger();

  /** The answers that neither acknowledge a batch nor say when to send it again. */
  final List<String> unexpected = new CopyOnWriteArrayList<>();

  volatile Relay.State state = Relay.State.UP;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 200);
  private final Cluster.Node node;
  private final Ledger ledger;

  Tap(Cluster.Node node, Ledger ledger) throws IOException {
    this.node = node;
    this.ledger = ledger;
    server.createContext("/", this::pass);
    server.setExecutor(threads);
    server.start();
  }

  URI root() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort());
  }

  /** An exchange that is closed with no answer is a cut connection. */
  private void pass(HttpExchange exchange) throws IOException {
    try (exchange) {
      byte[] body = exchange.getRequestBody().readAllBytes();
      Api api = node.api;
      if (api == null || state == Relay.State.DOWN) {
        lost.incrementAndGet();
        return;
      }
      HttpResponse<String> answer =
          HTTP.send(
              HttpRequest.newBuilder(api.root().resolve(exchange.getRequestURI()))
                  .header("Authorization", exchange.getRequestHeaders().getFirst("Authorization"))
                  .method(exchange.getRequestMethod(), HttpRequest.BodyPublishers.ofByteArray(body))
                  .build(),
              HttpResponse.BodyHandlers.ofString());
      Optional<String> retryAfter = answer.headers().firstValue("Retry-After");
      if (answer.statusCode() == 503 && retryAfter.isPresent()) {
        deferred.incrementAndGet();
        exchange.getResponseHeaders().add("Retry-After", retryAfter.get());
      } else if (answer.statusCode() != 200) {
        unexpected.add(answer.statusCode() + " " + answer.body());
      } else if (body.length > 0 && exchange.getRequestURI().getPath().equals("/ingest")) {
        ledger.add(body);
        stored.incrementAndGet();
      }
      if (state != Relay.State.UP) {
        lost.incrementAndGet();
        return;
      }
      byte[] text = answer.body().getBytes(UTF_8);
      exchange.sendResponseHeaders(answer.statusCode(), text.length);
      exchange.getResponseBody().write(text);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
