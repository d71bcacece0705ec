package org.pulsegate.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import tools.jackson.databind.json.JsonMapper;

/** A client that costs little, since it shares the processors with what it measures. */
record BenchClient(URI root, String token) {
  static final JsonMapper JSON = JsonMapper.builder().build();

  static {
    // Else only five idle connections are kept, and each bed would connect anew every second.
    System.setProperty("http.maxConnections", "5000");
  }

  record Reply(int status, String body) {}

  /** Throws unless the answer is a success. An empty body is not sent. */
  String call(String method, String path, String json) throws IOException {
    Reply reply = send(method, path, json.getBytes(UTF_8));
    if (reply.status() / 100 != 2) {
      throw new IOException(method + " " + path + " got " + reply.status() + ": " + reply.body());
    }
    return reply.body();
  }

  Reply send(String method, String path, byte[] body) throws IOException {
    HttpURLConnection call =
        (HttpURLConnection) URI.create(root + path).toURL().openConnection(Proxy.NO_PROXY);
    call.setRequestMethod(method);
    call.setReadTimeout(60_000);
    call.setRequestProperty("Authorization", "Bearer " + token);
    call.setRequestProperty("Accept", "*/*");
    if (body.length > 0) {
      call.setRequestProperty(
          "Content-Type",
          path.startsWith("/ingest") ? "application/octet-stream" : "application/json");
      call.setRequestProperty("Prefer", "return=minimal");
      call.setDoOutput(true);
      call.getOutputStream().write(body);
    }
    int status = call.getResponseCode();
    try (InputStream answer = status < 400 ? call.getInputStream() : call.getErrorStream()) {
      return new Reply(status, answer == null ? "" : new String(answer.readAllBytes(), UTF_8));
    }
  }
}
