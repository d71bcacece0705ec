package org.pulsegate.system;

import ca.uhn.fhir.context.RuntimeSearchParam;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.instance.model.api.IBase;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** The least valid resource of a type, and a value for any of its search parameters. */
final class Specimens {
  private static final Map<String, String> REQUIRED =
      Map.of(
          "Observation", "'status':'final','code':{'text':'x'}",
          "DiagnosticReport", "'status':'final','code':{'text':'x'}",
          "DeviceMetric", "'type':{'text':'x'},'category':'setting'",
          "Encounter", "'status':'planned','class':{'code':'x'}",
          "Procedure", "'status':'stopped','subject':{'display':'x'}",
          "Provenance",
              "'target':[{'display':'x'}],'recorded':'2001-01-01T00:00:00Z','agent':[{'who':{'display':'x'}}]",
          "CodeSystem", "'status':'draft','content':'example'",
          "Subscription",
              "'status':'off','reason':'x','criteria':'Patient?_id=none','channel':{'type':'websocket'}");

  private Specimens() {}

  static Resource minimal(String type) {
    return (Resource)
        Api.CONTEXT
            .newJsonParser()
            .parseResource(
                ("{'resourceType':'"
                        + type
                        + "'"
                        + (REQUIRED.containsKey(type) ? "," + REQUIRED.get(type) : "")
                        + "}")
                    .replace('\'', '"'));
  }

  /** The first path of the specification's own definition. */
  static String path(String type, String name) {
    String path =
        type.equals("Device") && name.matches("parent|serial-number")
            ? "Device." + name.replace("-n", "N")
            : Api.CONTEXT.getResourceDefinition(type).getSearchParam(name).getPath();
    return path.split(" \\| ", -1)[0].replaceAll("^\\(|\\)$|\\.where.*", "");
  }

  static Base element(Base resource, String path) {
    Base element = resource;
    for (String step : path.substring(path.indexOf('.') + 1).split("\\.", -1)) {
      String[] cast =
          (step.matches("effective|performed") ? step + " as dateTime" : step).split(" as ", -1);
      element =
          cast.length == 1
              ? element.makeProperty(step.hashCode(), step)
              : element.addChild(
                  cast[0] + Character.toUpperCase(cast[1].charAt(0)) + cast[1].substring(1));
    }
    return element;
  }

  /** Gives a resource a value for a parameter, and tells how to search for it. */
  static String give(Resource resource, String name, String word) {
    if (name.matches("_id|_lastUpdated")) {
      return "";
    }
    if (name.contains("code-value-")) {
      Observation observation = (Observation) resource;
      CodeableConcept code = new CodeableConcept(new Coding("urn:s", word, null));
      Type value = name.endsWith("quantity") ? new Quantity(7.5) : code;
      (name.startsWith("component")
              ? observation.addComponent().setCode(code)
              : observation.setCode(code))
          .setProperty("value[x]", value);
      return word + "$" + (value == code ? word : "7.5");
    }
    RuntimeSearchParam known = Api.CONTEXT.getResourceDefinition(resource).getSearchParam(name);
    return fill(
        element(resource, path(resource.fhirType(), name)),
        word,
        name,
        known == null
            ? "Device"
            : name.equals("patient")
                ? "Patient"
                : known.getTargets().stream().sorted().findFirst().orElse("Basic"));
  }

  private static String fill(Base element, String word, String name, String target) {
    if (element instanceof Reference reference) {
      return reference.setReference(target + "/" + word).getReference();
    } else if (element instanceof PrimitiveType<?> primitive) {
      return Stream.of(
              word,
              "active",
              "female",
              "home",
              "amended",
              "finished",
              "completed",
              "calculation",
              "fragment",
              "seealso",
              "other",
              "rest-hook",
              "true",
              primitive instanceof DateType ? "1950-02-03" : "1950-02-03T04:05:06Z")
          .filter(text -> takes(primitive, text))
          .findFirst()
          .orElseThrow(() -> new AssertionError("no code fits " + primitive.getClass()));
    } else if (element instanceof Period period) {
      period
          .setStartElement(new DateTimeType("1950-02"))
          .setEndElement(new DateTimeType("1950-03"));
      return "1950";
    } else if (element instanceof Quantity quantity) {
      quantity.setValue(7.5);
      return "7.5";
    } else if (element instanceof ContactPoint contact) {
      contact.setSystem(
          name.equals("email")
              ? ContactPoint.ContactPointSystem.EMAIL
              : ContactPoint.ContactPointSystem.PHONE);
    }
    Base holder = element instanceof CodeableConcept concept ? concept.addCoding() : element;
    holder.setProperty(
        holder instanceof Coding
            ? "code"
            : holder instanceof Identifier || holder instanceof ContactPoint ? "value" : "text",
        holder instanceof Coding ? new CodeType(word) : new StringType(word));
    return word;
  }

  /** Gives the elements that have been added what they require. */
  static Resource completed(Resource resource) {
    List<Runnable> fillings = new ArrayList<>();
    Api.CONTEXT
        .newTerser()
        .visit(
            resource,
            (whole, element, path, child, type) ->
                type.getChildren().stream()
                    .filter(
                        part ->
                            part.getMin() > 0
                                && part.getAccessor().getValues(element).stream()
                                    .allMatch(IBase::isEmpty))
                    .forEach(
                        part ->
                            fillings.add(
                                () ->
                                    fill(
                                        element(
                                            (Base) element,
                                            "."
                                                + part.getElementName()
                                                + (part.getElementName().equals("value")
                                                        && part.getValidChildNames().size() > 1
                                                    ? " as CodeableConcept"
                                                    : "")),
                                        "x",
                                        "",
                                        "Basic"))));
    fillings.forEach(Runnable::run);
    return resource;
  }

  private static boolean takes(PrimitiveType<?> primitive, String text) {
    try {
      primitive.setValueAsString(text);
      return true;
    } catch (RuntimeException e) {
      return false;
    }
  }
}
