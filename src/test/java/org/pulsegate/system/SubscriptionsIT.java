package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Date;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.PositiveIntType;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.UnsignedIntType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import tools.jackson.databind.JsonNode;

class SubscriptionsIT extends FhirFixture {
  private final String tag = unique();
  private final String criteria = "Observation?code=" + tag;
  private final Receiver receiver = new Receiver();

  SubscriptionsIT() throws IOException {}

  @AfterEach
  void stop() {
    api.all(Subscription.class, "url=" + receiver.url())
        .forEach(one -> api.ok("DELETE", "/fhir/Subscription/" + one.getIdPart(), ""));
    receiver.close();
  }

  private void write(String code, String id, String value) {
    api.client()
        .update()
        .resource(
            new Observation()
                .setStatus(Observation.ObservationStatus.FINAL)
                .setCode(new CodeableConcept(new Coding(null, code, null)))
                .setValue(new StringType(value))
                .setId(tag + id))
        .execute();
  }

  private List<String> values(int count) {
    return receiver.awaitObservations(count).stream()
        .map(one -> one.getValue().primitiveValue())
        .toList();
  }

  private JsonNode outlet(String id) {
    return api.json("GET", "/api/deliveries", "")
        .path("outlets")
        .valueStream()
        .filter(one -> one.path("id").asString().equals("Subscription/" + id))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void eachMatchingVersionIsPutInOrderOverFewConnectionsAndAny2xxIsADelivery()
      throws IOException, InterruptedException {
    String id = receiver.subscribe(api, criteria);
    assertThat(api.read(Subscription.class, id).getStatus())
        .isEqualTo(Subscription.SubscriptionStatus.ACTIVE);
    write("other", "a", "no match");
    String rolledBack =
        "{'resourceType':'Bundle','type':'transaction','entry':[{'request':{'method':'POST','url':'Observation'},'resource':{'resourceType':'Observation','status':'final','code':{'coding':[{'code':'"
            + tag
            + "'}]}}},{'request':{'method':'GET','url':'Patient/absent'}}]}";
    assertThat(api.send("POST", "/fhir", rolledBack.replace('\'', '"')).statusCode())
        .isEqualTo(404);
    IntStream.range(0, 30).forEach(i -> write(tag, "a", "" + i));
    api.ok("DELETE", "/fhir/Observation/" + tag + "a", "");
    write(tag, "b", "30");

    assertThat(values(31))
        .isEqualTo(IntStream.rangeClosed(0, 30).mapToObj(Integer::toString).toList());
    assertThat(receiver.attempts)
        .hasSize(31)
        .first()
        .extracting(request -> request.method() + " " + request.path())
        .isEqualTo("PUT /hook/Observation/" + tag + "a");
    assertThat(receiver.attempts.stream().map(Receiver.Request::clientPort).distinct())
        .hasSizeLessThan(4);
  }

  @Test
  void headersAreSentWithoutAPayloadTooAndAreNeverShownAgain()
      throws IOException, InterruptedException {
    Subscription given = receiver.subscription(criteria);
    given.getChannel().setPayload(null).addHeader("Authorization: Bearer s3cret");
    String id = api.create(given);
    Subscription shown = api.read(Subscription.class, id);
    api.client().update().resource(shown.setReason("changed")).execute();
    write(tag, "a", "1");

    Receiver.Request request = receiver.await(1).get(0);
    assertThat(
            List.of(request.method(), request.body(), request.headers().getFirst("Authorization")))
        .containsExactly("POST", "", "Bearer s3cret");
    assertThat(
            Stream.of(
                    "/fhir/Subscription/" + id + "/_history",
                    "/fhir/Subscription/" + id + "/$status",
                    "/api/deliveries")
                .map(path -> api.ok("GET", path, "")))
        .noneMatch(body -> body.contains("s3cret"));
    shown.getChannel().setEndpoint(receiver.url() + "/elsewhere");
    assertRefused(
        api.send(
            "PUT",
            "/fhir/Subscription/" + id,
            Api.CONTEXT.newJsonParser().encodeResourceToString(shown)),
        422,
        "give the value of the header Authorization again");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          127.0.0.1        | ehr.invalid       | 422 | allowed-hosts
          127.0.0.1        | 127.0.0.1.invalid | 422 | allowed-hosts
          http://          | ftp://            | 422 | http or https
          ?code=           | ?colour=          | 400 | 'colour'
          ?code=           | ?date=&code=      | 400 | may be empty
          Observation?     | urn:x:            | 422 | one of the topics
          rest-hook        | email             | 422 | rest-hook and websocket
          fhir+json        | pdf               | 422 | payload
          X-A: b           | X-A: b\\r\\nC: d  | 422 | one line
          """)
  void whatCannotBeHonouredIsRefused(String good, String bad, int status, String cause)
      throws IOException, InterruptedException {
    Subscription given = receiver.subscription(criteria);
    given.getChannel().addHeader("X-A: b");
    assertRefused(
        api.send(
            "POST",
            "/fhir/Subscription",
            Api.CONTEXT.newJsonParser().encodeResourceToString(given).replace(good, bad)),
        status,
        cause);
    assertThat(api.all(Subscription.class, "criteria:contains=" + tag)).isEmpty();
  }

  @Test
  void aRefusedEventIsParkedInViewAndItsRetryUndoesNoLaterVersion() {
    receiver.replies =
        request -> new Receiver.Reply(request.body().contains("\"bad\"") ? 422 : 200, "");
    String id = receiver.subscribe(api, criteria);
    write(tag, "a", "bad");
    write(tag, "a", "good");
    assertThat(values(1)).containsExactly("good");
    assertThat(api.ok("GET", "/fhir/Subscription/" + id + "/$status", ""))
        .contains("event 1 is parked: the answer was 422");
    String alert = "code=delivery-parked&focus=Subscription/" + id;
    await()
        .atMost(Api.PATIENCE)
        .until(() -> api.all(Observation.class, alert + "&status=preliminary").size() == 1);

    api.ok("POST", "/api/deliveries/Subscription/" + id + "/retry", "{\"event\":1}");
    assertThat(values(2)).containsExactly("good", "good");
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.all(Observation.class, alert))
                    .map(Observation::getStatus)
                    .containsExactly(Observation.ObservationStatus.FINAL));
  }

  @Test
  void aStalledEndpointDelaysNoOther() throws IOException {
    // It is connected to, but never answers.
    try (ServerSocket stalled = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      Subscription slow = receiver.subscription(criteria);
      slow.getChannel()
          .setEndpoint("http://127.0.0.1:" + stalled.getLocalPort())
          .addExtension(Backport.BASE + "timeout", new UnsignedIntType(120));
      List<String> ids = Stream.generate(() -> api.create(slow)).limit(20).toList();
      receiver.subscribe(api, criteria);
      List.of("1", "2", "3").forEach(value -> write(tag, "a", value));

      assertThat(values(3)).containsExactly("1", "2", "3");
      assertThat(ids)
          .map(this::outlet)
          .allMatch(outlet -> outlet.path("waiting").asInt() == 3 && outlet.path("error").isNull());
      ids.forEach(id -> api.ok("DELETE", "/fhir/Subscription/" + id, ""));
    }
  }

  /** The stack's settings give up after some seconds, and call a queue late after three. */
  @Test
  void aQueueThatGrowsIsSeenAndAfterTheErrorItsEventsAreKeptUntilTheClientResumes()
      throws IOException {
    try (Receiver elsewhere = new Receiver()) {
      receiver.replies = request -> new Receiver.Reply(307, "", "Location", elsewhere.url());
      String id = receiver.subscribe(api, criteria);
      write(tag, "a", "1");
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  api.read(Subscription.class, id).getStatus()
                      == Subscription.SubscriptionStatus.ERROR);
      write(tag, "a", "2");

      assertThat(api.read(Subscription.class, id).getError())
          .contains("redirects are not followed");
      assertThat(elsewhere.attempts).isEmpty();
      assertThat(api.ok("GET", "/metrics", ""))
          .contains("pulsegate_delivery_waiting_events{outlet=\"Subscription/" + id + "\"} 2\n");
      assertThat(api.json("GET", "/health", "").path("deliveries").path("waiting").asInt())
          .isGreaterThanOrEqualTo(2);
      assertThat(api.awaitAll(Observation.class, "code=delivery-late&focus=Subscription/" + id))
          .hasSize(1);
      Bundle events = api.page("Subscription/" + id + "/$events?eventsSinceNumber=2");
      assertThat(Backport.numbers(events)).containsExactly(2);
      assertThat(((Observation) events.getEntry().get(1).getResource()).getValue().primitiveValue())
          .isEqualTo("2");

      receiver.replies = request -> new Receiver.Reply(202, "");
      api.client()
          .update()
          .resource(
              api.read(Subscription.class, id).setStatus(Subscription.SubscriptionStatus.REQUESTED))
          .execute();
      assertThat(values(2)).containsExactly("1", "2");
    }
  }

  @ParameterizedTest
  @CsvSource({"empty,1,false", "id-only,2,false", "full-resource,2,true"})
  void aTopicHasAHandshakeNumberedEventsAndHeartbeats(String content, int entries, boolean full)
      throws IOException {
    LiveDevice device = new LiveDevice("2026-01-07T10:00:00Z");
    Subscription given =
        Backport.to(
            receiver, "results", "Observation?code=spo2&patient=" + device.patient("a"), content);
    given.getChannel().addExtension(Backport.BASE + "heartbeat-period", new UnsignedIntType(1));
    given.getChannel().addExtension(Backport.BASE + "max-count", new PositiveIntType(1));
    String id = api.create(given);
    assertThat(Backport.value(Api.parse(Bundle.class, receiver.await(1).get(0).body()), "type"))
        .isEqualTo("handshake");
    device.send(
        device.spo2("a", 0, 120, 97), device.spo2("b", 120, 60, 97), device.spo2(null, 180, 1, 97));
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                Backport.bundles(receiver, "heartbeat").stream()
                    .anyMatch(
                        beat ->
                            Backport.value(beat, "events-since-subscription-start").equals("2")));

    List<Bundle> sent = Backport.bundles(receiver, "event-notification");
    assertThat(sent).map(Backport::numbers).containsExactly(List.of(1), List.of(2));
    assertThat(sent.get(0).getEntry())
        .hasSize(entries)
        .last()
        .matches(entry -> entry.getResource() instanceof Observation == full);
    assertThat(
            receiver.accepted.stream().anyMatch(request -> request.body().contains("Observation/")))
        .isEqualTo(entries == 2);
    assertThat(Validator.errors(sent.get(0)))
        .allMatch(error -> error.contains("subscriptions-backport"));
    assertThat(Backport.value(api.page("Subscription/" + id + "/$status"), "status"))
        .isEqualTo("active");
  }

  @Test
  void aFailedHandshakeIsAnErrorAndAnEndSwitchesOff() {
    receiver.replies = request -> new Receiver.Reply(404, "");
    String failed = api.create(Backport.to(receiver, "device-status", "patient=" + tag, "empty"));
    String ended = api.create(receiver.subscription(criteria).setEnd(new Date()));
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(Stream.of(failed, ended))
                    .map(id -> api.read(Subscription.class, id).getStatus().toCode())
                    .containsExactly("error", "off"));
  }

  @Test
  void aWebSocketGetsWhatWaitedForIt() throws InterruptedException {
    Subscription plain = receiver.subscription(criteria);
    Subscription topic =
        Backport.to(receiver, "device-status", "Device?patient=" + tag + "-a", "full-resource");
    List<String> ids =
        Stream.of(plain, topic)
            .map(
                one ->
                    api.create(
                        one.setChannel(
                            one.getChannel()
                                .setType(Subscription.SubscriptionChannelType.WEBSOCKET))))
            .toList();
    write(tag, "a", "1");
    String token =
        Api.parse(
                Parameters.class,
                api.ok("POST", "/fhir/Subscription/" + ids.get(1) + "/$get-ws-binding-token", ""))
            .getParameterValue("token")
            .primitiveValue();

    assertThat(next(api.socket("bind " + ids.get(0), ""))).isEqualTo("closed 1008");
    BlockingQueue<String> pings = api.socket("bind " + ids.get(0), api.token());
    assertThat(List.of(next(pings), next(pings)))
        .containsExactly("bound " + ids.get(0), "ping " + ids.get(0));
    BlockingQueue<String> bundles = api.socket("bind-with-token " + token, "");
    assertThat(Backport.value(Api.parse(Bundle.class, next(bundles)), "type"))
        .isEqualTo("handshake");
    assertThat(next(api.socket("bind-with-token " + token, ""))).isEqualTo("closed 1008");
    assertDoesNotThrow(
        () ->
            api.ingest()
                .send(
                    new Batch(
                            UUID.randomUUID(),
                            0,
                            new Source(tag, "", "", true),
                            tag + "-a",
                            DEVICE.spo2("a", 0, 1, 97).chunks())
                        .encode()));
    assertThat(
            ((Device) Api.parse(Bundle.class, next(bundles)).getEntry().get(1).getResource())
                .getIdPart())
        .isEqualTo("pg-" + tag);
    await()
        .atMost(Api.PATIENCE)
        .until(() -> ids.stream().allMatch(id -> outlet(id).path("waiting").asInt() == 0));
  }

  private static String next(BlockingQueue<String> messages) throws InterruptedException {
    return messages.poll(Api.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }
}
