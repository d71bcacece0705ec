package org.pulsegate.server.fhir.format;

import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** Converts FHIR JSON to FHIR XML. The JSON must be such as {@link StructureValidator} accepts. */
public final class XmlWriter {
  private final StringBuilder out = new StringBuilder();
  private final boolean pretty;

  private XmlWriter(boolean pretty) {
    this.pretty = pretty;
  }

  public static String write(String json, boolean pretty) {
    XmlWriter writer = new XmlWriter(pretty);
    writer.resource(Json.reread(json), 0);
    return writer.out.toString().strip();
  }

  private void resource(JsonNode resource, int depth) {
    String type = Json.text(resource.path("resourceType"));
    element(
        type,
        " xmlns=\"" + XmlReader.FHIR + '"',
        resource,
        ElementRules.resource(type),
        Set.of("resourceType"),
        depth);
  }

  private void element(
      String name,
      String attributes,
      JsonNode node,
      BaseRuntimeElementDefinition<?> type,
      Set<String> notChildren,
      int depth) {
    indent(depth).append('<').append(name).append(attributes);
    Map<String, ElementRules> children = new HashMap<>();
    node.propertyNames().stream()
        .map(key -> key.startsWith("_") ? key.substring(1) : key)
        .filter(key -> !notChildren.contains(key))
        .forEach(key -> children.put(key, ElementRules.of(type, key, () -> key)));
    out.append(children.isEmpty() ? "/>" : ">");
    children.entrySet().stream()
        .sorted(
            Comparator.comparingInt(rules -> type.getChildren().indexOf(rules.getValue().child())))
        .forEach(
            rules -> {
              JsonNode values = node.path(rules.getKey());
              JsonNode extras = node.path("_" + rules.getKey());
              boolean list = rules.getValue().isList();
              for (int i = 0; i < (list ? Math.max(values.size(), extras.size()) : 1); i++) {
                child(
                    rules.getKey(),
                    rules.getValue(),
                    list ? values.path(i) : values,
                    list ? extras.path(i) : extras,
                    depth + 1);
              }
            });
    if (!children.isEmpty()) {
      indent(depth).append("</").append(name).append('>');
    }
  }

  private void child(String name, ElementRules rules, JsonNode value, JsonNode extras, int depth) {
    if (rules.isNarrative()) {
      indent(depth)
          .append(
              value
                  .asString()
                  .strip()
                  .replaceFirst(
                      "^<div(?![^>]*\\sxmlns\\s*=)", "<div xmlns=\"" + XmlReader.XHTML + '"'));
    } else if (rules.isResource()) {
      indent(depth).append('<').append(name).append('>');
      resource(value, depth + 1);
      indent(depth).append("</").append(name).append('>');
    } else if (rules.isPrimitive()) {
      element(
          name,
          attribute("id", extras.path("id")) + attribute("value", value),
          extras,
          ElementRules.PRIMITIVE_EXTRAS,
          Set.of("id"),
          depth);
    } else {
      boolean extension = rules.type().getName().equals("Extension");
      element(
          name,
          attribute("id", value.path("id"))
              + (extension ? attribute("url", value.path("url")) : ""),
          value,
          rules.type(),
          extension ? Set.of("id", "url") : Set.of("id"),
          depth);
    }
  }

  private static String attribute(String name, JsonNode value) {
    return value.isMissingNode() || value.isNull()
        ? ""
        : " " + name + "=\"" + XmlReader.escape(StructureValidator.text(value), true) + '"';
  }

  private StringBuilder indent(int depth) {
    return pretty ? out.append('\n').append("  ".repeat(depth)) : out;
  }
}
