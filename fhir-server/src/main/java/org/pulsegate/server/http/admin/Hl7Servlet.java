package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.server.hl7.MessageReceiver;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Lists, shows and replays HL7 v2 messages. docs/hl7.md has the routes. */
@WebServlet("/api/hl7/*")
public class Hl7Servlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern ONE = Pattern.compile("GET /messages/(\\d{1,18})");
  private static final Pattern REPLAY = Pattern.compile("POST /messages/(\\d{1,18})/replay");
  private static final int PAGE = 200;

  @Inject private transient Hl7MessageRepository messages;
  @Inject private transient MessageReceiver receiver;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request) {
    Matcher one = ONE.matcher(route);
    Matcher replay = REPLAY.matcher(route);
    if (one.matches()) {
      return messages
          .find(Long.parseLong(one.group(1)))
          .map(kept -> view(kept).put("text", TextFiles.guessed(messages.body(kept.id()))));
    }
    if (replay.matches()) {
      return receiver
          .replay(Long.parseLong(replay.group(1)), Caller.of(request))
          .map(Hl7Servlet::view);
    }
    if (!route.matches("GET /(messages|refused)")) {
      return Optional.empty();
    }
    String after = Objects.requireNonNullElse(request.getParameter("after"), "0");
    if (!after.matches("\\d{1,18}")) {
      throw new BadInputException("after must be the id of a message");
    }
    ObjectNode page = JSON.createObjectNode();
    ArrayNode list = page.putArray("messages");
    messages
        .list(route.endsWith("refused"), Long.parseLong(after), PAGE)
        .forEach(kept -> list.add(view(kept)));
    return Optional.of(page);
  }

  private static ObjectNode view(Hl7MessageRepository.Summary kept) {
    return JSON.createObjectNode()
        .put("id", kept.id())
        .put("received", time(kept.receivedUs()))
        .put("sender", kept.sender())
        .put("type", kept.type())
        .put("controlId", kept.controlId())
        .put("accepted", kept.reason() == null)
        .put("reason", kept.reason());
  }
}
