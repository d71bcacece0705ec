package org.pulsegate.server.fhir.format;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.POJONode;
import tools.jackson.databind.util.RawValue;

/**
 * Checks that JSON has the structure that FHIR defines. HAPI's parser is not enough: it coerces
 * values that do not fit, and the server stores the client's text rather than HAPI's model.
 */
public final class StructureValidator {
  private static final String DAY = "\\d{4}-\\d\\d-\\d\\d";
  private static final String TIME = "([01]\\d|2[0-3]):[0-5]\\d:([0-5]\\d|60)(\\.\\d+)?";
  private static final String INSTANT = DAY + "T" + TIME + "(Z|[-+]\\d\\d:\\d\\d)";
  private static final String DATE = "\\d{4}(-\\d\\d){0,2}";
  private static final Map<String, Pattern> FORMS =
      Stream.of(
              "boolean true|false",
              "integer -?(0|[1-9]\\d{0,9})",
              "unsignedInt 0|[1-9]\\d{0,9}",
              "positiveInt [1-9]\\d{0,9}",
              "decimal -?(0|[1-9]\\d{0,99})(\\.\\d{1,400})?([eE][-+]?\\d{1,3})?",
              "date " + DATE,
              "dateTime " + DATE + "|" + INSTANT,
              "instant " + INSTANT,
              "time " + TIME)
          .map(line -> line.split(" ", 2))
          .collect(Collectors.toMap(pair -> pair[0], pair -> Pattern.compile(pair[1])));

  private final boolean requireAll;
  private final Deque<String> path = new ArrayDeque<>();

  private StructureValidator(boolean requireAll) {
    this.requireAll = requireAll;
  }

  /**
   * Throws at the first fault. A missing required element is a fault only if {@code requireAll} is
   * set.
   */
  public static void check(JsonNode resource, boolean requireAll) {
    StructureValidator validator = new StructureValidator(requireAll);
    validator.path.add(Json.text(resource.path("resourceType")));
    validator.resource(resource);
  }

  static boolean fits(ElementRules rules, String text) {
    Pattern form = FORMS.get(rules.type().getName());
    return form == null ? !text.isBlank() : form.matcher(text).matches();
  }

  /** Returns the text of a primitive exactly as it was written. */
  static String text(JsonNode value) {
    return value instanceof POJONode raw && raw.getPojo() instanceof RawValue number
        ? String.valueOf(number.rawValue())
        : value.asString("");
  }

  private void resource(JsonNode node) {
    object(node, ElementRules.resource(Json.text(node.path("resourceType"))), true);
  }

  private void object(JsonNode node, BaseRuntimeElementDefinition<?> type, boolean isResource) {
    require(node.isObject() && !node.isEmpty(), "an object with something in it");
    Map<BaseRuntimeChildDefinition, String> seen = new HashMap<>();
    for (Map.Entry<String, JsonNode> field : node.properties()) {
      String key = field.getKey();
      // HAPI's own client sends an empty meta with an update.
      if (!isResource
          || !(key.equals("resourceType")
              || (key.equals("meta")
                  && field.getValue().isObject()
                  && field.getValue().isEmpty()))) {
        path.add(key);
        String name = key.startsWith("_") ? key.substring(1) : key;
        ElementRules rules = ElementRules.of(type, name, this::where);
        require(
            name.equals(key) || rules.isPrimitive(), "left out: only a primitive has such a twin");
        require(
            seen.computeIfAbsent(rules.child(), child -> name).equals(name),
            "the only one of its choice");
        values(
            rules,
            field.getValue(),
            node.path(name.equals(key) ? "_" + name : name),
            !name.equals(key));
        path.removeLast();
      }
    }
    for (BaseRuntimeChildDefinition child : type.getChildren()) {
      if (requireAll && child.getMin() > 0 && !seen.containsKey(child)) {
        throw new RequestException(
            422, "required", where() + "." + child.getElementName() + " is missing");
      }
    }
  }

  private void values(ElementRules rules, JsonNode given, JsonNode counterpart, boolean isExtras) {
    require(
        rules.isList() == given.isArray() && !(given.isArray() && given.isEmpty()),
        rules.isList() ? "an array with something in it" : "one value, not an array");
    for (int i = 0; i < (given.isArray() ? given.size() : 1); i++) {
      JsonNode value = given.isArray() ? given.get(i) : given;
      if (value.isNull()) {
        require(rules.isPrimitive() && counterpart.hasNonNull(i), "left out, not null");
      } else if (isExtras) {
        require(!value.has("start") && !value.has("end"), "only an id and extensions");
        object(value, ElementRules.PRIMITIVE_EXTRAS, false);
      } else if (rules.isPrimitive()) {
        if (!value.isValueNode()
            || value.isString() == rules.isUnquoted()
            || !fits(rules, text(value))) {
          throw ElementRules.malformed(where() + " must be " + expected(rules));
        }
      } else if (rules.isNarrative()) {
        XmlReader.checkNarrative(Json.text(value));
      } else if (rules.isResource()) {
        resource(value);
      } else {
        object(value, rules.type(), false);
      }
    }
  }

  private static String expected(ElementRules primitive) {
    String kind = primitive.type().getName();
    return "a FHIR "
        + kind
        + (primitive.isUnquoted()
            ? ", with no quotes"
            : kind.matches("dateTime|instant")
                ? ", and a time needs its seconds and its zone"
                : ", in quotes and not empty");
  }

  private void require(boolean holds, String expected) {
    if (!holds) {
      throw ElementRules.malformed(where() + " must be " + expected);
    }
  }

  private String where() {
    return DeviceCode.plain(String.join(".", path));
  }
}
