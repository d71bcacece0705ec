package org.pulsegate.server.http.fhir.request;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeDeclaredChildDefinition;
import ca.uhn.fhir.context.RuntimeResourceDefinition;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** Cuts a resource down to what _summary or _elements asks for. */
public final class ElementFilter {
  private ElementFilter() {}

  /** Filters one resource. _elements applies only to matches, not to included resources. */
  public static String of(String json, FhirRequest request, boolean included) {
    String summary = request.one("_summary").orElse("false");
    Set<String> elements =
        request.all("_elements").stream()
            .flatMap(list -> Stream.of(list.split(",", -1)))
            .map(name -> name.strip().replaceFirst("^[A-Z]\\w*\\.", ""))
            .collect(Collectors.toSet());
    if (!summary.matches("true|false|text|data|count")) {
      throw RequestException.invalid("_summary must be true, false, text, data or count");
    }
    if (summary.matches("false|count") && (elements.isEmpty() || included)) {
      return json;
    }
    if (summary.equals("true")) {
      return Fhir.CONTEXT
          .newJsonParser()
          .setSummaryMode(true)
          .encodeResourceToString(Fhir.CONTEXT.newJsonParser().parseResource(json));
    }
    ObjectNode resource = Json.reread(json);
    RuntimeResourceDefinition definition =
        Fhir.CONTEXT.getResourceDefinition(Json.text(resource.path("resourceType")));
    resource.retain(
        resource.propertyNames().stream()
            .filter(
                name -> {
                  BaseRuntimeChildDefinition child =
                      definition.getChildByName(name.replaceFirst("^_", ""));
                  boolean needed =
                      child == null
                          || name.matches("id|meta|modifierExtension")
                          || child.getMin() > 0
                          || (child instanceof BaseRuntimeDeclaredChildDefinition declared
                              && declared.isModifier());
                  return switch (summary) {
                    case "data" -> !name.equals("text");
                    case "text" -> needed || name.equals("text");
                    default ->
                        needed
                            || elements.contains(name)
                            || (child != null && elements.contains(child.getElementName()));
                  };
                })
            .toList());
    resource
        .withObjectProperty("meta")
        .withArrayProperty("tag")
        .addObject()
        .put("system", "http://terminology.hl7.org/CodeSystem/v3-ObservationValue")
        .put("code", "SUBSETTED");
    return Json.write(resource);
  }
}
