package org.pulsegate.adapters.ingest;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.BadInputException;

/**
 * Talks to a server's ingest route. A call that returns means that the data are committed. An
 * {@link IOException} means "try again"; a {@link BadInputException}, that the server never will
 * take them.
 */
public final class IngestClient {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration BATCH_TIMEOUT = Duration.ofSeconds(60);
  private static final Duration UPLOAD_TIMEOUT = Duration.ofHours(2);
  private static final Set<Integer> REFUSALS = Set.of(400, 409, 413, 422);

  /** The server does not accept the token. Worth retrying only once somebody has mended that. */
  public static final class UnauthorizedException extends IOException {
    private static final long serialVersionUID = 1L;

    UnauthorizedException(URI server, HttpResponse<String> response) {
      super(
          "the server at "
              + server
              + " refused the token"
              + (response.statusCode() == 403
                  ? ", which is not for this role, device or patient"
                  : "")
              + "; give the right one with --token-file");
    }
  }

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(CONNECT_TIMEOUT)
          .build();
  private final URI server;
  private final String token;

  /** The server is given by its root, without a final slash. */
  public IngestClient(URI server, String token) {
    this.server = server;
    this.token = token;
  }

  public URI server() {
    return server;
  }

  /** Checks that the server answers and accepts the token. */
  public void greet() throws IOException {
    call(request("/ingest", BATCH_TIMEOUT).GET());
  }

  public void send(byte[] encodedBatch) throws IOException {
    call(
        request("/ingest", BATCH_TIMEOUT)
            .POST(HttpRequest.BodyPublishers.ofByteArray(encodedBatch)));
  }

  /** Says how a device stands, and gives the server's time in Unix milliseconds. */
  public long reportHealth(String device, Map<String, Object> health) throws IOException {
    String lines =
        health.entrySet().stream()
            .map(
                entry ->
                    entry.getKey() + "=" + entry.getValue().toString().replaceAll("\\p{Cc}", " "))
            .collect(Collectors.joining("\n"));
    String time =
        call(request("/ingest/health/" + Ids.device(device), CONNECT_TIMEOUT)
                .POST(HttpRequest.BodyPublishers.ofString(lines)))
            .getOrDefault("time-ms", "");
    if (!time.matches("\\d{1,18}")) {
      throw new IOException("the server at " + server + " did not give its time");
    }
    return Long.parseLong(time);
  }

  /**
   * Calls a route under /api, and gives its JSON. A refusal is thrown in the server's own words.
   */
  public String api(String method, String path, String json, UnaryOperator<String> causeIn)
      throws IOException {
    HttpResponse<String> response =
        exchange(
            request("/api" + path, path.equals("/verify") ? UPLOAD_TIMEOUT : BATCH_TIMEOUT)
                .setHeader("Content-Type", "application/json")
                .method(method, HttpRequest.BodyPublishers.ofString(json)));
    if (response.statusCode() == 401 || response.statusCode() == 403) {
      throw new UnauthorizedException(server, response);
    }
    if (!response.headers().firstValue("Content-Type").orElse("").startsWith("application/json")) {
      throw new IOException(
          "the server at "
              + server
              + " answered "
              + response.statusCode()
              + ": it is not a ready Pulsegate server");
    }
    if (response.statusCode() != 200) {
      throw new IOException(causeIn.apply(response.body()));
    }
    return response.body();
  }

  /** Stores a recording, all or nothing. The answer's fields are in docs/formats.md. */
  public Map<String, String> upload(Upload upload, Recording recording) throws IOException {
    Path body = Files.createTempFile("pulsegate-upload", null);
    try {
      try (OutputStream out = Files.newOutputStream(body)) {
        upload.write(out, recording);
      }
      return call(
          request("/ingest/recordings", UPLOAD_TIMEOUT)
              .POST(HttpRequest.BodyPublishers.ofFile(body)));
    } finally {
      Files.delete(body);
    }
  }

  /** How far the results of an uploaded recording have come. */
  public Map<String, String> progress(String recordingId) throws IOException {
    return call(request("/ingest/recordings/" + recordingId, BATCH_TIMEOUT).GET());
  }

  /**
   * Changes a patient's settings by some lines, which may be none, and gives them as they then are.
   */
  public Map<String, String> tune(String patient, boolean asPatient, List<String> lines)
      throws IOException {
    return call(
        request("/settings/" + Ids.patient(patient) + (asPatient ? "/own" : ""), BATCH_TIMEOUT)
            .POST(HttpRequest.BodyPublishers.ofString(String.join("\n", lines))));
  }

  /** Writes a FHIR resource, such as a cuff reading, under its reference. */
  public void put(String reference, String json) throws IOException {
    HttpResponse<String> response =
        exchange(
            request("/fhir/" + reference, BATCH_TIMEOUT)
                .setHeader("Content-Type", "application/fhir+json")
                .PUT(HttpRequest.BodyPublishers.ofString(json)));
    if (response.statusCode() / 100 != 2) {
      throw new IOException(
          "the server at %s answered %d for %s"
              .formatted(server, response.statusCode(), reference));
    }
  }

  private HttpRequest.Builder request(String path, Duration timeout) {
    return HttpRequest.newBuilder(URI.create(server + path))
        .timeout(timeout)
        .header("Authorization", "Bearer " + token)
        .header("Content-Type", "application/octet-stream");
  }

  private HttpResponse<String> exchange(HttpRequest.Builder request) throws IOException {
    try {
      return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("interrupted while waiting for " + server, e);
    } catch (IOException e) {
      throw new IOException(
          "cannot reach the server at "
              + server
              + ": "
              + Objects.requireNonNullElse(e.getMessage(), "nothing answers there"),
          e);
    }
  }

  private Map<String, String> call(HttpRequest.Builder request) throws IOException {
    HttpResponse<String> response = exchange(request);
    Map<String, String> fields = new HashMap<>();
    response
        .body()
        .lines()
        .map(line -> line.split("=", 2))
        .filter(pair -> pair.length == 2)
        .forEach(pair -> fields.put(pair[0], pair[1]));
    String error = fields.get("error");
    if (response.statusCode() == 401 || response.statusCode() == 403) {
      throw new UnauthorizedException(server, response);
    }
    if (error != null && REFUSALS.contains(response.statusCode())) {
      throw new BadInputException(error);
    }
    // Any web server can answer 200. Only Pulsegate's own answer is an acknowledgement.
    if (response.statusCode() != 200 || !fields.containsKey("status")) {
      throw new IOException(
          "the server at %s answered %d: %s"
              .formatted(
                  server,
                  response.statusCode(),
                  error == null ? "it is not a ready Pulsegate server" : error));
    }
    return fields;
  }
}
