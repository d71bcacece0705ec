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

/** What one element of a resource may hold, according to HAPI's definitions. */
record ElementRules(BaseRuntimeChildDefinition child, BaseRuntimeElementDefinition<?> type) {
  /**
   * The definition for a primitive's id and extensions, which JSON puts under {@code _name}. Period
   * stands in for it, because it has only those and a start and an end.
   */
  static final BaseRuntimeElementDefinition<?> PRIMITIVE_EXTRAS =
      Objects.requireNonNull(Fhir.CONTEXT.getElementDefinition("Period"));

  private static final BaseRuntimeElementDefinition<?> EXTENSION =
      Objects.requireNonNull(Fhir.CONTEXT.getElementDefinition("Extension"));

  /**
   * Looks up a child element, and refuses a name that the parent does not have. The path is used
   * only in the error message.
   */
  static ElementRules of(
      BaseRuntimeElementDefinition<?> parent, String name, Supplier<String> path) {
    BaseRuntimeChildDefinition child = parent.getChildByName(name);
    boolean extension = name.equals("extension") || name.equals("modifierExtension");
    BaseRuntimeElementDefinition<?> type =
        child == null ? null : extension ? EXTENSION : child.getChildByName(name);
    // HAPI also accepts names such as subjectResource and valuePatient, which FHIR does not.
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

  /** Whether JSON writes the value without quotes. */
  boolean isUnquoted() {
    return switch (type.getName()) {
      case "boolean", "integer", "unsignedInt", "positiveInt", "decimal" -> true;
      default -> false;
    };
  }
}
