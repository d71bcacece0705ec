package org.pulsegate.server.fhir.format;

import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;

/** FHIR JSON that has its {@link StructureValidator}, as XML. */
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
    Map<String, ElementRules> slots = new HashMap<>();
    node.propertyNames().stream()
        .map(key -> key.startsWith("_") ? key.substring(1) : key)
        .filter(key -> !notChildren.contains(key))
        .forEach(key -> slots.put(key, ElementRules.of(type, key, () -> key)));
    out.append(slots.isEmpty() ? "/>" : ">");
    slots.entrySet().stream()
        .sorted(
            Comparator.comparingInt(slot -> type.getChildren().indexOf(slot.getValue().child())))
        .forEach(
            slot -> {
              JsonNode values = node.path(slot.getKey());
              JsonNode beside = node.path("_" + slot.getKey());
              boolean list = slot.getValue().isList();
              for (int i = 0; i < (list ? Math.max(values.size(), beside.size()) : 1); i++) {
                child(
                    slot.getKey(),
                    slot.getValue(),
                    list ? values.path(i) : values,
                    list ? beside.path(i) : beside,
                    depth + 1);
              }
            });
    if (!slots.isEmpty()) {
      indent(depth).append("</").append(name).append('>');
    }
  }

  private void child(String name, ElementRules slot, JsonNode value, JsonNode beside, int depth) {
    if (slot.isNarrative()) {
      indent(depth)
          .append(
              value
                  .asString()
                  .strip()
                  .replaceFirst(
                      "^<div(?![^>]*\\sxmlns\\s*=)", "<div xmlns=\"" + XmlReader.XHTML + '"'));
    } else if (slot.isResource()) {
      indent(depth).append('<').append(name).append('>');
      resource(value, depth + 1);
      indent(depth).append("</").append(name).append('>');
    } else if (slot.isPrimitive()) {
      element(
          name,
          attribute("id", beside.path("id")) + attribute("value", value),
          beside,
          ElementRules.BESIDE_PRIMITIVE,
          Set.of("id"),
          depth);
    } else {
      boolean extension = slot.type().getName().equals("Extension");
      element(
          name,
          attribute("id", value.path("id"))
              + (extension ? attribute("url", value.path("url")) : ""),
          value,
          slot.type(),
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
