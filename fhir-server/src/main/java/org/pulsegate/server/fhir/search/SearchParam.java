package org.pulsegate.server.fhir.search;

import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.instance.model.api.IIdType;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.search.SearchToken;

/**
 * A search parameter of one resource type.
 *
 * @param paths where its values are, in the subset of FHIRPath that the specification's definitions
 *     use
 * @param targets the types that a reference can point to; empty for any
 */
public record SearchParam(
    String name, SearchParamType type, List<Path> paths, List<String> targets, String meaning) {
  private static final Pattern PATH =
      Pattern.compile(
          "\\(?\\w+((?:\\.\\w+)+?)(?: as (\\w+)\\)|\\.where\\(resolve\\(\\) is"
              + " (\\w+)\\)|\\.where\\(system='(\\w+)'\\))?");

  /**
   * A path of element names, with optional conditions on the value at its end.
   *
   * @param type the data type that the value must have
   * @param target the resource type that a reference must point to
   * @param system the kind that a ContactPoint must be, such as phone
   */
  record Path(
      List<String> names, @Nullable String type, @Nullable String target, @Nullable String system) {
    Stream<Base> values(Base resource) {
      Stream<Base> found = Stream.of(resource);
      for (String name : names) {
        found =
            found.flatMap(parent -> Stream.of(parent.getProperty(name.hashCode(), name, false)));
      }
      return found
          .filter(value -> type == null || type.equals(value.fhirType()))
          .filter(
              value ->
                  target == null
                      || (value instanceof Reference reference
                          && TokenExtractor.mayPointTo(reference, target)))
          .filter(
              value ->
                  system == null
                      || (value instanceof ContactPoint contact
                          && system.equals(contact.getSystemElement().getValueAsString())));
    }
  }

  /** Parses a FHIRPath expression. The result is empty if it uses more than simple paths. */
  static Optional<List<Path>> parse(String expression) {
    List<Matcher> parts = Stream.of(expression.split(" \\| ", -1)).map(PATH::matcher).toList();
    return !parts.stream().allMatch(Matcher::matches)
        ? Optional.empty()
        : Optional.of(
            parts.stream()
                .map(
                    part ->
                        new Path(
                            List.of(part.group(1).substring(1).split("\\.", -1)),
                            part.group(2),
                            part.group(3),
                            part.group(4)))
                .toList());
  }

  public boolean isIn(Resource resource) {
    return values(resource).findAny().isPresent();
  }

  /** Returns the type and id of each reference, whichever server it points to. */
  public Stream<IIdType> targetsIn(Resource resource) {
    return values(resource)
        .filter(Reference.class::isInstance)
        .map(value -> ((Reference) value).getReferenceElement())
        .filter(id -> id.hasResourceType() && id.hasIdPart());
  }

  Stream<Base> values(Base resource) {
    return paths.stream().flatMap(path -> path.values(resource));
  }

  /** Returns this parameter's references to this server, as tokens of type and id. */
  public Stream<SearchToken> references(Resource resource, String base) {
    return values(resource)
        .flatMap(value -> TokenExtractor.tokens(this, value, base, ZoneOffset.UTC))
        .filter(
            token -> token.parameter().equals(name) && !token.system().equals(TokenExtractor.URL));
  }
}
