package org.pulsegate.server.fhir.format;

import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import java.io.StringReader;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Converts FHIR XML to FHIR JSON. It follows HAPI's definitions but bypasses HAPI's model, so every
 * digit, id and tag is kept.
 */
public final class XmlReader {
  static final String FHIR = "http://hl7.org/fhir";
  static final String XHTML = "http://www.w3.org/1999/xhtml";

  private final XMLStreamReader in;

  private XmlReader(String text) throws XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    in = factory.createXMLStreamReader(new StringReader(text));
  }

  /** Returns the JSON text. The caller must still check it with {@link StructureValidator}. */
  public static String read(String text) {
    try {
      XmlReader xml = new XmlReader(text);
      xml.nextChild();
      ObjectNode resource = xml.resource(1);
      xml.nextChild();
      return Json.write(resource);
    } catch (XMLStreamException e) {
      throw ElementRules.malformed(
          "cannot parse the XML: " + DeviceCode.plain(String.valueOf(e.getMessage())));
    }
  }

  static void checkNarrative(String div) {
    try {
      XmlReader xml = new XmlReader(div);
      if (!xml.nextChild()
          || !div.stripLeading().startsWith("<div")
          || !xml.in.getLocalName().equals("div")) {
        throw ElementRules.malformed("a narrative must be one div of XHTML");
      }
      xml.narrative();
      xml.nextChild();
    } catch (XMLStreamException e) {
      throw ElementRules.malformed(
          "a narrative must be well-formed XHTML: "
              + DeviceCode.plain(String.valueOf(e.getMessage())));
    }
  }

  static String escape(String text, boolean attribute) {
    String safe =
        text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;");
    return attribute
        ? safe.replace("\"", "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
        : safe;
  }

  /** Moves to the next child element. Returns false at the end of the parent. */
  private boolean nextChild() throws XMLStreamException {
    while (in.hasNext()) {
      int event = in.next();
      if (event == XMLStreamConstants.DTD) {
        throw RequestException.invalid(
            "the XML may not have a DOCTYPE: entities are never resolved");
      } else if (in.isStartElement() || in.isEndElement()) {
        return in.isStartElement();
      } else if (in.isCharacters() && !in.isWhiteSpace()) {
        throw ElementRules.malformed(
            "at line "
                + in.getLocation().getLineNumber()
                + " an element has text; FHIR has it in the attribute value");
      }
    }
    return false;
  }

  private ObjectNode resource(int depth) throws XMLStreamException {
    return children(
        Json.resource(in.getLocalName()), ElementRules.resource(in.getLocalName()), depth);
  }

  private ObjectNode children(ObjectNode object, BaseRuntimeElementDefinition<?> type, int depth)
      throws XMLStreamException {
    Json.checkDepth(depth);
    if (in.getNamespaceURI() != null && !in.getNamespaceURI().equals(FHIR)) {
      throw ElementRules.malformed(where() + " is not in the namespace " + FHIR);
    }
    for (int i = 0; i < in.getAttributeCount(); i++) {
      // An attribute with a namespace, such as xsi:schemaLocation, is not part of the resource.
      if (Objects.toString(in.getAttributeNamespace(i), "").isEmpty()) {
        object.put(in.getAttributeLocalName(i), in.getAttributeValue(i));
      }
    }
    Set<String> seen = new HashSet<>(object.propertyNames());
    while (nextChild()) {
      String name = in.getLocalName();
      ElementRules rules = ElementRules.of(type, name, this::where);
      if (!seen.add(name) && (!rules.isList() || !object.path(name).isArray())) {
        throw ElementRules.malformed(where() + " may be there only once");
      }
      child(object, name, rules, depth + 1);
    }
    object.retain(
        object.properties().stream()
            .filter(
                field ->
                    !field.getValue().isArray()
                        || !field.getValue().valueStream().allMatch(JsonNode::isNull))
            .map(Map.Entry::getKey)
            .toList());
    return object;
  }

  private void child(ObjectNode parent, String name, ElementRules rules, int depth)
      throws XMLStreamException {
    if (rules.isNarrative()) {
      parent.put(name, narrative());
    } else if (rules.isResource()) {
      JsonNode resource = nextChild() ? resource(depth) : null;
      if (resource == null || nextChild()) {
        throw ElementRules.malformed(name + " must hold one resource");
      }
      put(parent, name, rules, resource);
    } else if (rules.isPrimitive()) {
      ObjectNode extras = children(Json.object(), ElementRules.PRIMITIVE_EXTRAS, depth);
      JsonNode value = extras.remove("value");
      if (value == null && extras.isEmpty()) {
        throw ElementRules.malformed(where() + " has no value");
      }
      put(
          parent,
          name,
          rules,
          value != null && rules.isUnquoted() && StructureValidator.fits(rules, value.asString())
              ? Json.raw(value.asString())
              : value);
      put(parent, "_" + name, rules, extras.isEmpty() ? null : extras);
    } else {
      put(parent, name, rules, children(Json.object(), rules.type(), depth));
    }
  }

  private static void put(
      ObjectNode parent, String name, ElementRules rules, @Nullable JsonNode value) {
    if (rules.isList()) {
      (parent.get(name) instanceof ArrayNode list ? list : parent.putArray(name)).add(value);
    } else if (value != null) {
      parent.set(name, value);
    }
  }

  /** Reads the XHTML element that has just started, and returns it as text. */
  private String narrative() throws XMLStreamException {
    StringBuilder text = new StringBuilder();
    int depth = 0;
    for (int before = 0; ; before = in.getEventType(), in.next()) {
      if (in.isStartElement()) {
        Json.checkDepth(++depth);
        text.append('<')
            .append(in.getLocalName())
            .append(depth == 1 ? " xmlns=\"" + XHTML + '"' : "");
        for (int i = 0; i < in.getAttributeCount(); i++) {
          text.append("xml".equals(in.getAttributePrefix(i)) ? " xml:" : " ")
              .append(in.getAttributeLocalName(i))
              .append("=\"")
              .append(escape(in.getAttributeValue(i), true))
              .append('"');
        }
        text.append('>');
      } else if (in.isEndElement()) {
        text =
            before == XMLStreamConstants.START_ELEMENT
                ? text.insert(text.length() - 1, '/')
                : text.append("</").append(in.getLocalName()).append('>');
        if (--depth == 0) {
          return text.toString();
        }
      } else if (in.hasText() && in.getEventType() != XMLStreamConstants.COMMENT) {
        text.append(escape(in.getText(), false));
      }
    }
  }

  private String where() {
    return "<"
        + TextFiles.excerpt(in.getLocalName())
        + "> at line "
        + in.getLocation().getLineNumber();
  }
}
