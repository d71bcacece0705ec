package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.awaitility.Awaitility;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Subscription;

/** An HTTP endpoint on loopback that keeps what it is sent. */
final class Receiver implements AutoCloseable {
  record Request(
      String method, String path, Headers headers, String body, int clientPort, Instant time) {}

  /** The headers are pairs of name and value. */
  record Reply(int status, String body, String... headers) {}

  final List<Request> accepted = new CopyOnWriteArrayList<>();
  final List<Request> attempts = new CopyOnWriteArrayList<>();
  volatile Function<Request, Reply> replies = request -> new Reply(200, "<html>thanks</html>");

  private final int port = TestPorts.next();
  private HttpServer server;

  Receiver() throws IOException {
    start();
  }

  String url() {
    return "http://127.0.0.1:" + port + "/hook";
  }

  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    server.createContext(
        "/",
        exchange -> {
          Request request =
              new Request(
                  exchange.getRequestMethod(),
                  exchange.getRequestURI().toString(),
                  exchange.getRequestHeaders(),
                  new String(exchange.getRequestBody().readAllBytes(), UTF_8),
                  exchange.getRemoteAddress().getPort(),
                  Instant.now());
          attempts.add(request);
          Reply reply = replies.apply(request);
          if (reply.status() / 100 == 2) {
            accepted.add(request);
          }
          for (int i = 0; i < reply.headers().length; i += 2) {
            exchange.getResponseHeaders().add(reply.headers()[i], reply.headers()[i + 1]);
          }
          exchange.sendResponseHeaders(reply.status(), 0);
          exchange.getResponseBody().write(reply.body().getBytes(UTF_8));
          exchange.close();
        });
    server.start();
  }

  /** Subscribes by plain R4, with the resource as the payload. */
  String subscribe(Api api, String criteria) {
    return api.create(subscription(criteria));
  }

  Subscription subscription(String criteria) {
    return new Subscription()
        .setStatus(Subscription.SubscriptionStatus.REQUESTED)
        .setReason("test")
        .setCriteria(criteria)
        .setChannel(
            new Subscription.SubscriptionChannelComponent()
                .setType(Subscription.SubscriptionChannelType.RESTHOOK)
                .setEndpoint(url())
                .setPayload("application/fhir+json"));
  }

  List<Request> await(int count) {
    return Awaitility.await()
        .atMost(Api.PATIENCE)
        .until(() -> List.copyOf(accepted), found -> found.size() >= count);
  }

  List<Observation> awaitObservations(int count) {
    return await(count).stream()
        .map(request -> Api.parse(Observation.class, request.body()))
        .toList();
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
