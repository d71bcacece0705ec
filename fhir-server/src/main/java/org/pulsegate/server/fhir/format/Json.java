package org.pulsegate.server.fhir.format;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.support.RequestException;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.util.RawValue;

/**
 * Reads and writes FHIR JSON as a tree that keeps exactly what was written, down to the spelling of
 * each number. HAPI's model cannot be used for this: it rewrites narratives and exponents, and
 * drops elements that it considers empty.
 */
public final class Json {
  public static final int DEEPEST = 100;

  private static final Pattern HUGE_EXPONENT = Pattern.compile("[eE][-+]?\\d{4}");

  private static final Set<String> LEADING_FIELDS = Set.of("resourceType", "id", "meta");
  private static final JsonMapper MAPPER =
      JsonMapper.builder().enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION).build();
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private Json() {}

  public static ObjectNode resource(String type) {
    return NODES.objectNode().put("resourceType", type);
  }

  public static ObjectNode object() {
    return NODES.objectNode();
  }

  /** Wraps JSON text so that it can be put in a tree without being parsed. */
  public static JsonNode raw(String json) {
    return NODES.rawValueNode(new RawValue(json));
  }

  public static ObjectNode read(String text) {
    return read(text, 1);
  }

  /**
   * Parses JSON that the server wrote. It may be nested deeper than a client's, because a response
   * wraps Bundles around resources that may already be at the limit.
   */
  public static ObjectNode reread(String text) {
    return read(text, -DEEPEST);
  }

  private static ObjectNode read(String text, int depth) {
    try (JsonParser parser = MAPPER.createParser(text)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw RequestException.invalid("the body must be a FHIR resource: a JSON object, or XML");
      }
      JsonNode tree = node(parser, depth);
      if (parser.nextToken() != null) {
        throw RequestException.invalid("more follows the resource's closing brace");
      }
      return (ObjectNode) tree;
    } catch (JacksonException e) {
      throw new RequestException(
          400,
          "structure",
          "cannot parse the JSON"
              + (e.getLocation() == null ? "" : " at line " + e.getLocation().getLineNr())
              + ": "
              + e.getOriginalMessage().replaceFirst("(?s) \\(start marker.*|\n.*", ""));
    }
  }

  public static String write(JsonNode tree) {
    return MAPPER.writeValueAsString(tree);
  }

  public static String pretty(String json) {
    return MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(reread(json));
  }

  /** Returns the value of a string node, or the empty string for any other node. */
  public static String text(JsonNode node) {
    return node.isString() ? node.asString() : "";
  }

  /**
   * Returns the text to store. It starts with the type, the id and the meta, as {@link #stamped}
   * requires. The version and the time are removed, also from the given tree.
   */
  public static String stored(ObjectNode resource, String id) {
    ObjectNode ordered = resource(text(resource.path("resourceType"))).put("id", id);
    if (resource.get("meta") instanceof ObjectNode meta) {
      meta.remove(List.of("versionId", "_versionId", "lastUpdated", "_lastUpdated"));
      if (!meta.isEmpty()) {
        ordered.set("meta", meta);
      }
    } else if (resource.has("meta")) {
      throw RequestException.invalid("meta must be an object");
    }
    resource.properties().stream()
        .filter(field -> !LEADING_FIELDS.contains(field.getKey()))
        .forEach(field -> ordered.set(field.getKey(), field.getValue()));
    return write(ordered);
  }

  /** Inserts the version and the time into stored text, without parsing it. */
  public static String stamped(String stored, int version, long updatedUs) {
    int afterId = stored.indexOf('"', stored.indexOf("\"id\":\"") + 6) + 1;
    String meta = ",\"meta\":{";
    String stamp =
        stored.substring(0, afterId)
            + meta
            + "\"versionId\":\""
            + version
            + "\",\"lastUpdated\":\""
            + Fhir.text(updatedUs)
            + '"';
    return stored.startsWith(meta, afterId)
        ? stamp + "," + stored.substring(afterId + meta.length())
        : stamp + "}" + stored.substring(afterId);
  }

  static void checkDepth(int depth) {
    if (depth > DEEPEST) {
      throw new RequestException(
          400, "too-long", "the resource is nested more than " + DEEPEST + " levels deep");
    }
  }

  private static JsonNode node(JsonParser parser, int depth) {
    checkDepth(depth);
    switch (parser.currentToken()) {
      case START_OBJECT -> {
        ObjectNode object = NODES.objectNode();
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
          parser.nextToken();
          object.set(name, node(parser, depth + 1));
        }
        return object;
      }
      case START_ARRAY -> {
        ArrayNode array = NODES.arrayNode();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          array.add(node(parser, depth + 1));
        }
        return array;
      }
      case VALUE_NULL -> {
        return NODES.nullNode();
      }
      case VALUE_TRUE, VALUE_FALSE -> {
        return NODES.booleanNode(parser.getBooleanValue());
      }
      default -> {
        String text = parser.getString();
        boolean string = parser.currentToken() == JsonToken.VALUE_STRING;
        // HAPI writes a decimal out in full, and 1e999999999 has a billion digits.
        if (!string && HUGE_EXPONENT.matcher(text).find()) {
          throw RequestException.invalid(
              "the number " + TextFiles.excerpt(text) + " is out of range");
        }
        if (string && isForbidden(text)) {
          throw new BadInputException("a string holds NUL or another character that FHIR forbids");
        }
        return string ? NODES.stringNode(text) : raw(text);
      }
    }
  }

  private static boolean isForbidden(String text) {
    for (int at = 0; at < text.length(); at += Character.charCount(text.codePointAt(at))) {
      int c = text.codePointAt(at);
      if ((c < ' ' && c != '\t' && c != '\n' && c != '\r')
          || (c >= 0xd800 && c <= 0xdfff)
          || c == 0xfffe
          || c == 0xffff) {
        return true;
      }
    }
    return false;
  }
}
