package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.rest.client.api.IGenericClient;
import ca.uhn.fhir.rest.client.interceptor.BearerTokenAuthInterceptor;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.computation.signal.Decimals;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A running server, as HAPI's stock client and a plain HTTP client see it. */
record Api(URI root, String token) {
  static final FhirContext CONTEXT = FhirContext.forR4();
  static final Duration PATIENCE = Duration.ofMinutes(2);

  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  static {
    CONTEXT.getParserOptions().setStripVersionsFromReferences(false);
    CONTEXT.getRestfulClientFactory().setSocketTimeout((int) PATIENCE.toMillis());
  }

  IGenericClient client() {
    IGenericClient client = CONTEXT.newRestfulGenericClient(root + "/fhir");
    client.registerInterceptor(new BearerTokenAuthInterceptor(token));
    return client;
  }

  IngestClient ingest() {
    return new IngestClient(root, token);
  }

  Bundle page(String query) {
    return client()
        .search()
        .byUrl(root + "/fhir/" + query.replace("|", "%7C"))
        .returnBundle(Bundle.class)
        .execute();
  }

  /** Every result of a search, page after page. */
  <R extends Resource> List<R> all(Class<R> type, String query) {
    List<R> found = new ArrayList<>();
    for (Bundle page = page(type.getSimpleName() + "?" + query);
        ;
        page = client().loadPage().next(page).execute()) {
      page.getEntry().forEach(entry -> found.add(type.cast(entry.getResource())));
      if (page.getLink(Bundle.LINK_NEXT) == null) {
        return found;
      }
    }
  }

  /** Every result of a search, as soon as it has any. */
  <R extends Resource> List<R> awaitAll(Class<R> type, String query) {
    return await().atMost(PATIENCE).until(() -> all(type, query), found -> !found.isEmpty());
  }

  /** A patient's results of one quantity, earliest first. */
  List<Observation> results(String patient, String quantity) {
    return all(
        Observation.class,
        "patient="
            + patient
            + "&code=urn:pulsegate:quantity|"
            + quantity
            + "&_sort=date&_count=1000");
  }

  Observation awaitFirst(String patient, String quantity) {
    return await()
        .atMost(PATIENCE)
        .until(() -> results(patient, quantity), found -> !found.isEmpty())
        .get(0);
  }

  /**
   * Waits until the results of a quantity that still stand have exactly these values, earliest
   * first.
   */
  void awaitValues(String patient, String quantity, Double... values) {
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () ->
                assertThat(
                        results(patient, quantity).stream()
                            .filter(
                                result ->
                                    result.getStatus()
                                        != Observation.ObservationStatus.ENTEREDINERROR)
                            .map(
                                result ->
                                    result.hasValue()
                                        ? result.getValueQuantity().getValue().doubleValue()
                                        : Double.NaN))
                    .containsExactly(values));
  }

  /** The answer of a route under /api, be it a refusal. */
  JsonNode json(String method, String path, String body) {
    return assertDoesNotThrow(() -> JsonMapper.shared().readTree(send(method, path, body).body()));
  }

  <R extends Resource> R read(Class<R> type, String reference) {
    return client().read().resource(type).withId(new IdType(reference)).execute();
  }

  /** The headers are pairs of name and value. */
  HttpResponse<String> send(String method, String path, String body, String... headers)
      throws IOException, InterruptedException {
    return send(method, path, body.getBytes(UTF_8), headers);
  }

  /** Gives the body of an answer that must be a success. The path may be a whole URL. */
  String ok(String method, String path, String body, String... headers) {
    HttpResponse<String> response = assertDoesNotThrow(() -> send(method, path, body, headers));
    assertThat(response.statusCode()).as(response.body()).isBetween(200, 299);
    return response.body();
  }

  static <R extends Resource> R parse(Class<R> type, String json) {
    return CONTEXT.newJsonParser().parseResource(type, json);
  }

  /** Starts a bulk export, and gives the path of its status. */
  String export(String path) throws IOException, InterruptedException {
    return URI.create(
            send("GET", path, "", "Prefer", "respond-async")
                .headers()
                .firstValue("Content-Location")
                .orElseThrow())
        .getPath();
  }

  JsonNode manifest(String status) {
    await().atMost(PATIENCE).until(() -> send("GET", status, "").statusCode() != 202);
    return JsonMapper.shared().readTree(ok("GET", status, ""));
  }

  /** The lines of a manifest's files, of the kind output or deleted. */
  List<String> exported(String status, String kind) {
    return manifest(status)
        .path(kind)
        .valueStream()
        .flatMap(file -> ok("GET", file.path("url").asString(), "").lines())
        .toList();
  }

  HttpResponse<String> send(String method, String path, byte[] body, String... headers)
      throws IOException, InterruptedException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(root.resolve(path))
            .header("Content-Type", "application/fhir+json")
            .method(
                method,
                body.length == 0
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofByteArray(body));
    if (!token.isEmpty()) {
      request.header("Authorization", "Bearer " + token);
    }
    for (int i = 0; i < headers.length; i += 2) {
      request.setHeader(headers[i], headers[i + 1]);
    }
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  static String ownCode(CodeableConcept concept) {
    return concept.getCoding().stream()
        .filter(coding -> coding.getSystem().equals("urn:pulsegate:quantity"))
        .findFirst()
        .orElseThrow()
        .getCode();
  }

  /** Results as the rows that {@code analyze --format csv} prints, timed from a start. */
  static List<String> asRows(
      List<Observation> observations, List<Provenance> trails, Instant start) {
    Map<String, Provenance> byId =
        trails.stream().collect(Collectors.toMap(Provenance::getIdPart, trail -> trail));
    List<String> rows = new ArrayList<>();
    for (Observation observation : observations) {
      if (observation.hasMethod()
          && !ownCode(observation.getCode()).equals("alert")
          && observation.getStatus() != Observation.ObservationStatus.ENTEREDINERROR) {
        Date end =
            observation.hasEffectivePeriod()
                ? observation.getEffectivePeriod().getEnd()
                : observation.getEffectiveDateTimeType().getValue();
        String span =
            seconds(start, byId.get(observation.getIdPart()).getOccurredPeriod().getStart())
                + ","
                + seconds(start, end)
                + ",";
        if (!ownCode(observation.getCode()).startsWith("blood-pressure")) {
          rows.add(
              span
                  + ownCode(observation.getCode())
                  + ","
                  + (observation.hasValue() ? observation.getValueQuantity().getValue() : ""));
        }
        observation
            .getComponent()
            .forEach(
                part ->
                    rows.add(
                        span
                            + ownCode(part.getCode())
                            + ","
                            + (part.hasValue() ? part.getValueQuantity().getValue() : "")));
      }
    }
    return rows.stream().sorted().toList();
  }

  /** The same columns of {@code analyze}'s own output. */
  static List<String> asRows(String csv) {
    return csv.lines()
        .skip(1)
        .map(line -> line.replaceFirst(",[^,]*,[^,]*$", ""))
        .sorted()
        .toList();
  }

  private static String seconds(Instant start, Date time) {
    return Decimals.plain(Duration.between(start, time.toInstant()).toMillis() / 1000.0);
  }

  static Resource parse(Path file) throws IOException {
    return (Resource)
        (file.toString().endsWith(".xml") ? CONTEXT.newXmlParser() : CONTEXT.newJsonParser())
            .parseResource(Files.readString(file).replace("\uFEFF", ""));
  }

  /** Gives the new resource's id. */
  String create(Resource resource) {
    return client().create().resource(resource).execute().getId().getIdPart();
  }

  /**
   * Opens a WebSocket, with a bearer token unless that is empty, and says something. Gives what it
   * hears, and "closed CODE" at the end.
   */
  BlockingQueue<String> socket(String first, String bearer) {
    BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    WebSocket.Builder builder = HTTP.newWebSocketBuilder();
    (bearer.isEmpty() ? builder : builder.header("Authorization", "Bearer " + bearer))
        .buildAsync(
            URI.create(root.toString().replace("http", "ws") + "/websocket"),
            new WebSocket.Listener() {
              private final StringBuilder text = new StringBuilder();

              @Override
              public CompletionStage<?> onText(WebSocket socket, CharSequence part, boolean last) {
                text.append(part);
                if (last) {
                  heard.add(text.toString());
                  text.setLength(0);
                }
                socket.request(1);
                return null;
              }

              @Override
              public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
                heard.add("closed " + code);
                return null;
              }
            })
        .join()
        .sendText(first, true);
    return heard;
  }

  /** The same server, to the holder of a new credential. The field is one more of its JSON. */
  Api credential(String role, String field) {
    return new Api(
        root,
        JsonMapper.shared()
            .readTree(
                ok(
                    "POST",
                    "/api/credentials",
                    "{\"name\":\"%s\",\"role\":\"%s\",%s}"
                        .formatted(UUID.randomUUID(), role, field)))
            .path("token")
            .asString());
  }

  /** The outcome of $verify, and then its reason. */
  String verdict(String id) {
    return parse(Parameters.class, ok("GET", "/fhir/Observation/" + id + "/$verify", ""))
        .getParameter()
        .stream()
        .map(one -> one.getValue().primitiveValue())
        .collect(Collectors.joining(" "));
  }
}
