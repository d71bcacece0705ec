package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.server.association.ImportedEntryCorrector;
import org.pulsegate.server.console.EntryListView;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/**
 * Lists a patient's cuff readings and events, and corrects those that came with a recording.
 * docs/console.md has the fields.
 */
@WebServlet("/api/entries/*")
public class EntriesServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern ROUTE = Pattern.compile("(GET|POST) /([A-Za-z0-9.-]{1,64})");
  private static final List<String> FIELDS =
      List.of("source", "withdraw", "time", "systolic", "diastolic", "event");
  private static final int USUAL_COUNT = 100;

  @Inject private transient EntryListView list;
  @Inject private transient ImportedEntryCorrector corrections;
  @Inject private transient WorkerPool workers;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException {
    Matcher matcher = ROUTE.matcher(route);
    if (!matcher.matches()) {
      return Optional.empty();
    }
    String patientId = matcher.group(2);
    if (matcher.group(1).equals("POST")) {
      JsonNode body = body(request, FIELDS);
      if (!body.path("source").isString()
          || !body.path("source").asString().matches("\\w+/[\\w.-]+/_history/\\d+")) {
        throw new BadInputException("source must be the entry's, as TYPE/ID/_history/VERSION");
      }
      corrections.correct(
          patientId, body.path("source").asString(), right(body), Caller.of(request));
      workers.wake();
      return Optional.of(JSON.createObjectNode().put("patient", patientId));
    }
    String event = parameter(request, "event");
    String count = parameter(request, "count");
    if (!count.matches("|[1-9]\\d{0,3}")) {
      throw new BadInputException("count must be a whole number from 1 to 9999");
    }
    return Optional.of(
        list.of(
            Caller.of(request),
            patientId,
            event.isEmpty() ? null : Named.parse(Event.class, event),
            count.isEmpty() ? USUAL_COUNT : Integer.parseInt(count)));
  }

  /** Null if it is to be withdrawn. */
  private static @Nullable Entry right(JsonNode body) {
    Set<String> given = Set.copyOf(body.propertyNames());
    if (given.equals(Set.of("source", "withdraw")) && body.path("withdraw").booleanValue(false)) {
      return null;
    }
    if (body.path("time").isString()) {
      long timeUs = Math.floorDiv(micros(body, "time", 0), 1000) * 1000;
      if (given.equals(Set.of("source", "time", "event")) && body.path("event").isString()) {
        return new Entry.Marker(
            timeUs, Named.parse(Event.class, body.path("event").asString()), "");
      }
      if (given.size() == 4
          && body.path("systolic").isNumber()
          && body.path("diastolic").isNumber()) {
        return new Entry.Cuff(
            timeUs, body.path("systolic").asDouble(), body.path("diastolic").asDouble(), "");
      }
    }
    throw new BadInputException(
        "beside source, give \"withdraw\": true, or time with event, or time with systolic and"
            + " diastolic");
  }
}
