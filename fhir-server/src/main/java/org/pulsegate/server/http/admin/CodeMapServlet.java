package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.hl7.CodeMap;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.hl7.Hl7CodeRepository;
import org.pulsegate.server.hl7.CodeMapService;
import org.pulsegate.server.hl7.MessageReprocessor;
import org.pulsegate.server.hl7.UnreadRowCounter;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Shows, edits and applies the HL7 code map. docs/hl7.md has the routes. */
@WebServlet({"/api/hl7/code-map/*", "/api/hl7/unmapped"})
public class CodeMapServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern REMOVE = Pattern.compile("POST /(\\d{1,18})/remove");

  @Inject private transient Hl7CodeRepository codes;
  @Inject private transient CodeMapService maps;
  @Inject private transient UnreadRowCounter unread;
  @Inject private transient MessageReprocessor kept;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException {
    if (request.getServletPath().endsWith("unmapped")) {
      return route.equals("GET /") ? Optional.of(unmapped()) : Optional.empty();
    }
    Matcher remove = REMOVE.matcher(route);
    if (remove.matches()) {
      return maps.remove(Long.parseLong(remove.group(1)), Caller.of(request))
          .map(CodeMapServlet::view);
    }
    return switch (route) {
      case "GET /" -> Optional.of(entries());
      case "POST /" -> Optional.of(put(request));
      case "POST /apply" -> Optional.of(apply(request));
      default -> Optional.empty();
    };
  }

  private ObjectNode entries() {
    ObjectNode page = JSON.createObjectNode();
    page.putArray("entries").addAll(codes.all().stream().map(CodeMapServlet::view).toList());
    CodeMap.quantities().forEach(page.putArray("quantities")::add);
    return page;
  }

  private ObjectNode put(HttpServletRequest request) throws IOException {
    JsonNode body = body(request, List.of("sender", "code", "unit", "quantity", "readAs"));
    CodeMap.Entry entry =
        new CodeMap.Entry(
            text(body, "sender"),
            text(body, "code"),
            text(body, "unit"),
            text(body, "quantity"),
            text(body, "readAs"));
    return view(maps.put(entry, Caller.of(request)));
  }

  private ObjectNode apply(HttpServletRequest request) throws IOException {
    JsonNode body = body(request, List.of("sender", "since", "after"));
    String after = text(body, "after");
    if (!after.matches("\\d{0,18}")) {
      throw new BadInputException("after must be the id of a message");
    }
    MessageReprocessor.Turn turn =
        kept.apply(
            text(body, "sender").strip(),
            text(body, "since").isEmpty() ? 0 : micros(body, "since", 0),
            after.isEmpty() ? 0 : Long.parseLong(after),
            Caller.of(request));
    ObjectNode done =
        JSON.createObjectNode()
            .put("read", turn.read())
            .put("changed", turn.changed())
            .putNull("next");
    turn.next().ifPresent(id -> done.put("next", id));
    return done;
  }

  private ObjectNode unmapped() {
    unread.flush();
    ObjectNode page = JSON.createObjectNode();
    ArrayNode list = page.putArray("codes");
    for (Hl7CodeRepository.Unread row : codes.unread()) {
      list.addObject()
          .put("sender", row.key().sender())
          .put("code", row.key().code())
          .put("name", row.name())
          .put("unit", row.key().unit())
          .put("count", row.count())
          .put("example", row.example())
          .put("message", row.messageId())
          .put("last", time(row.lastUs()))
          .put("reason", row.fault().isEmpty() ? "its code is unknown" : row.fault());
    }
    return page;
  }

  /** Empty if the field is absent. A code may be given as a number. */
  private static String text(JsonNode body, String field) {
    JsonNode value = body.path(field);
    if (body.hasNonNull(field) && !value.isString() && !value.isIntegralNumber()) {
      throw new BadInputException(field + " must be a text");
    }
    return body.hasNonNull(field) ? value.asString() : "";
  }

  private static ObjectNode view(Hl7CodeRepository.Mapping entry) {
    return JSON.createObjectNode()
        .put("id", entry.id())
        .put("sender", entry.sender())
        .put("code", entry.code())
        .put("unit", entry.unit())
        .put("quantity", entry.quantity())
        .put("readAs", entry.readAs())
        .put("made", time(entry.madeUs()));
  }
}
