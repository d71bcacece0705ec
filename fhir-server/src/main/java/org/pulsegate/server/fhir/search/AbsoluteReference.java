package org.pulsegate.server.fhir.search;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.persistence.fhir.IndexedReferences;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;

/** A searchable reference that is written as an absolute URL, of this server or of another. */
public record AbsoluteReference(String parameter, Reference element, String base, String url) {
  /** The token system under which a reference to another server is indexed. */
  public static final String FOREIGN = TokenExtractor.URL;

  private static final Pattern FORM =
      Pattern.compile("(https?://.+)/" + TokenExtractor.LOCAL.pattern());

  public static List<AbsoluteReference> in(Resource resource) {
    return ResourceType.of(resource.fhirType()).parameters().values().stream()
        .filter(parameter -> parameter.type() == SearchParamType.REFERENCE)
        // An Observation's patient is indexed as its subject.
        .filter(
            parameter -> !(resource instanceof Observation && parameter.name().equals("patient")))
        .flatMap(
            parameter ->
                parameter
                    .values(resource)
                    .filter(Reference.class::isInstance)
                    .flatMap(value -> of(parameter.name(), (Reference) value)))
        .toList();
  }

  public IndexedReferences.Absolute indexed(String holderId) {
    return new IndexedReferences.Absolute(holderId, base, token(base), token(""));
  }

  /**
   * Makes the reference relative, so that it is indexed as this server's. Only the model changes;
   * the stored text does not.
   */
  public void makeRelative() {
    element.setReference(url.substring(base.length() + 1));
  }

  private SearchToken token(String ownBase) {
    SearchQuery.Match target = TokenExtractor.reference(url, ownBase);
    return new SearchToken(
        parameter, String.valueOf(target.system()), String.valueOf(target.code()));
  }

  private static Stream<AbsoluteReference> of(String parameter, Reference element) {
    Matcher form = FORM.matcher(String.valueOf(element.getReference()));
    return form.matches()
        ? Stream.of(new AbsoluteReference(parameter, element, form.group(1), form.group()))
        : Stream.empty();
  }
}
