package org.pulsegate.server.fhir.format;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementDefinition.ChildTypeEnum;
import ca.uhn.fhir.context.RuntimeChildChoiceDefinition;
import ca.uhn.fhir.parser.DataFormatException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.server.support.RequestException;

/** What an element of a resource may hold, by HAPI's definitions. */
record ElementRules(BaseRuntimeChildDefinition child, BaseRuntimeElementDefinition<?> type) {
  /**
   * What a primitive has beside its value: an id and extensions. A Period is an element with
   * nothing else but its two ends.
   */
  static final BaseRuntimeElementDefinition<?> BESIDE_PRIMITIVE =
      Objects.requireNonNull(Fhir.CONTEXT.getElementDefinition("Period"));

  private static final BaseRuntimeElementDefinition<?> EXTENSION =
      Objects.requireNonNull(Fhir.CONTEXT.getElementDefinition("Extension"));

  /** Refuses a name that the parent does not have. The path is for that message. */
  static ElementRules of(
      BaseRuntimeElementDefinition<?> parent, String name, Supplier<String> path) {
    BaseRuntimeChildDefinition child = parent.getChildByName(name);
    boolean extension = name.equals("extension") || name.equals("modifierExtension");
    BaseRuntimeElementDefinition<?> type =
        child == null ? null : extension ? EXTENSION : child.getChildByName(name);
    // HAPI also knows a reference as subjectResource, or valuePatient.
    if (child == null
        || type == null
        || (!name.equals(child.getElementName())
            && (!(child instanceof RuntimeChildChoiceDefinition)
                || (type.getName().equals("Reference") && !name.endsWith("Reference"))))) {
      throw malformed(path.get() + " is not an element of FHIR R4");
    }
    return new ElementRules(child, type);
  }

  static BaseRuntimeElementDefinition<?> resource(String type) {
    try {
      return Optional.of(type)
          .filter(name -> name.matches("[A-Z][A-Za-z]{1,40}"))
          .map(Fhir.CONTEXT::getResourceDefinition)
          .filter(found -> found.getName().equals(type))
          .orElseThrow(DataFormatException::new);
    } catch (DataFormatException e) {
      throw malformed("'" + TextFiles.excerpt(type) + "' is not a resource type of FHIR R4");
    }
  }

  static RequestException malformed(String what) {
    return new RequestException(400, "structure", what);
  }

  boolean isList() {
    return child.getMax() != 1;
  }

  boolean isPrimitive() {
    return type.getChildType() == ChildTypeEnum.PRIMITIVE_DATATYPE
        || type.getChildType() == ChildTypeEnum.ID_DATATYPE;
  }

  boolean isNarrative() {
    return type.getChildType() == ChildTypeEnum.PRIMITIVE_XHTML_HL7ORG;
  }

  boolean isResource() {
    return type.getChildType() == ChildTypeEnum.RESOURCE
        || type.getChildType() == ChildTypeEnum.CONTAINED_RESOURCE_LIST;
  }

  /** Whether JSON writes it with no quotes. */
  boolean isBare() {
    return switch (type.getName()) {
      case "boolean", "integer", "unsignedInt", "positiveInt", "decimal" -> true;
      default -> false;
    };
  }
}
