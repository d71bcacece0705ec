package org.pulsegate.adapters.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/** A stand-in for the server, whose answers a test sets. */
final class StandIn implements AutoCloseable {
  static final String STORED = "status=stored";

  final List<Batch> acknowledged = new CopyOnWriteArrayList<>();
  final List<String> reports = new CopyOnWriteArrayList<>();
  volatile int status = 200;
  volatile String answer = STORED;
  volatile long clockAheadMs;
  private final HttpServer server;

  StandIn() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/ingest",
        exchange -> {
          byte[] request = exchange.getRequestBody().readAllBytes();
          String body = answer;
          if (exchange.getRequestURI().getPath().contains("health")) {
            reports.add(new String(request, UTF_8));
          } else if (body.equals(STORED)) {
            acknowledged.add(Batch.decode(request));
          }
          exchange.sendResponseHeaders(body.equals(STORED) ? 200 : status, 0);
          exchange
              .getResponseBody()
              .write(
                  (body + "\ntime-ms=" + (System.currentTimeMillis() + clockAheadMs))
                      .getBytes(UTF_8));
          exchange.close();
        });
    server.start();
  }

  IngestClient client() {
    return new IngestClient(
        URI.create("http://127.0.0.1:" + server.getAddress().getPort()), "token");
  }

  /** Those of one device, or of all if the name is empty. */
  List<Chunk> chunks(String device, Signal signal) {
    return acknowledged.stream()
        .filter(batch -> device.isEmpty() || batch.source().name().equals(device))
        .flatMap(batch -> batch.chunks().stream())
        .filter(chunk -> chunk.signal() == signal)
        .toList();
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
