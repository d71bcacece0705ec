package org.pulsegate.server.http.fhir.write;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Replaces the fullUrls by which a transaction's entries refer to each other with the references
 * that they are stored under.
 *
 * @param references the final reference of each entry, by its fullUrl
 */
record BundleReferenceResolver(Map<String, String> references) {
  private static final Pattern ATTRIBUTE = Pattern.compile("\\b(href|src)=([\"'])([^\"']*)\\2");

  /** Returns the objects in a resource that have a literal reference. */
  static List<ObjectNode> holders(JsonNode node) {
    List<ObjectNode> found = new ArrayList<>();
    visit(
        node,
        object -> {
          if (object.path("reference").isString()) {
            found.add(object);
          }
        });
    return found;
  }

  /**
   * Rewrites the links in one resource. A relative reference is resolved against the base of the
   * resource's own fullUrl.
   */
  void rewrite(ObjectNode resource, String fullUrl) {
    String server =
        fullUrl.startsWith("http") && fullUrl.matches("https?://.*/[A-Z][A-Za-z]+/[^/]+")
            ? fullUrl.replaceFirst("[A-Z][A-Za-z]+/[^/]+$", "")
            : "";
    if (references.isEmpty()) {
      return;
    }
    visit(
        resource,
        object ->
            object
                .properties()
                .forEach(
                    field -> {
                      String name = field.getKey();
                      String text = Json.text(field.getValue());
                      // An identifier's value or a resource's canonical url may equal a fullUrl,
                      // but is not a link.
                      String target =
                          name.equals("reference")
                              ? references.getOrDefault(
                                  unversioned(text), references.get(server + unversioned(text)))
                              : name.endsWith("Uri")
                                      || name.endsWith("Url")
                                      || (name.equals("url") && !object.has("resourceType"))
                                  ? references.get(text)
                                  : null;
                      if (name.equals("div") && !text.isEmpty()) {
                        target =
                            ATTRIBUTE
                                .matcher(text)
                                .replaceAll(
                                    link ->
                                        Matcher.quoteReplacement(
                                            link.group(1)
                                                + "="
                                                + link.group(2)
                                                + references.getOrDefault(
                                                    link.group(3), link.group(3))
                                                + link.group(2)));
                      }
                      if (target != null) {
                        field.setValue(object.stringNode(target));
                      }
                    }));
  }

  /** Drops the version, because the sender's version numbers mean nothing on this server. */
  private static String unversioned(String reference) {
    return reference.contains("/_history/")
        ? reference.replaceFirst("/_history/[^/]+$", "")
        : reference;
  }

  private static void visit(JsonNode node, Consumer<ObjectNode> visitor) {
    if (node instanceof ObjectNode object) {
      visitor.accept(object);
    }
    if (node.isContainer()) {
      node.forEach(child -> visit(child, visitor));
    }
  }
}
