package org.pulsegate.server.fhir.search;

import java.text.Normalizer;
import java.time.ZoneId;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;

/** Turns the value of an element into the tokens by which it is found. */
public final class TokenExtractor {
  /** The token system of a reference to another server. The token's code is the reference's URL. */
  static final String URL = "url";

  static final Pattern LOCAL =
      Pattern.compile("([A-Z][A-Za-z]+)/([A-Za-z0-9.-]{1,64})(?:/_history/[A-Za-z0-9.-]{1,64})?");
  private static final Pattern MARKS = Pattern.compile("\\p{M}");

  private TokenExtractor() {}

  /** Removes case and accents, which string searches disregard. */
  public static String folded(String text) {
    return MARKS
        .matcher(Normalizer.normalize(text, Normalizer.Form.NFD))
        .replaceAll("")
        .toLowerCase(Locale.ROOT);
  }

  /**
   * Returns a reference as a type and an id if it points to the server at this base, and otherwise
   * as a URL. Any version is dropped.
   */
  public static SearchQuery.Match reference(String text, String base) {
    Matcher local =
        LOCAL.matcher(
            !base.isEmpty() && text.startsWith(base + "/")
                ? text.substring(base.length() + 1)
                : text);
    return local.matches()
        ? new SearchQuery.Match(local.group(1), local.group(2))
        : new SearchQuery.Match(URL, text.replaceFirst("/_history/[^/]+$", ""));
  }

  static boolean mayPointTo(Reference reference, String type) {
    return reference.hasReference()
        ? type.equals(reference.getReferenceElement().getResourceType())
        : !reference.hasType() || type.equals(reference.getType());
  }

  static Stream<SearchToken> tokens(SearchParam parameter, Base value, String base, ZoneId zone) {
    String name = parameter.name();
    return switch (parameter.type()) {
      case DATE ->
          DateRanges.of(value, zone).stream().map(range -> new SearchToken(name, "", "", 0, range));
      case STRING ->
          strings(value)
              .filter(StringType::hasValue)
              .map(text -> new SearchToken(name, text.getValue(), folded(text.getValue())));
      case REFERENCE ->
          value instanceof Reference reference ? references(name, reference, base) : Stream.empty();
      default -> codes(name, value, 0);
    };
  }

  static Stream<SearchToken> codes(String name, @Nullable Base value, int slot) {
    if (value instanceof CodeableConcept concept) {
      return concept.getCoding().stream().flatMap(coding -> codes(name, coding, slot));
    } else if (value instanceof Coding coding) {
      return token(name, coding.getSystem(), coding.getCode(), slot);
    } else if (value instanceof Identifier identifier) {
      return token(name, identifier.getSystem(), identifier.getValue(), slot);
    } else if (value instanceof ContactPoint contact) {
      return token(name, null, contact.getValue(), slot);
    } else if (value instanceof Enumeration<?> code) {
      return token(
          name, code.getValue() == null ? null : code.getSystem(), code.getValueAsString(), slot);
    }
    return value != null && value.isPrimitive()
        ? token(name, null, value.primitiveValue(), slot)
        : Stream.empty();
  }

  static Stream<SearchToken> references(String name, Reference reference, String base) {
    Stream<SearchToken> logical =
        reference.hasIdentifier()
            ? codes(name + ":identifier", reference.getIdentifier(), 0)
            : Stream.empty();
    if (reference.getReference() == null) {
      return logical;
    }
    SearchQuery.Match target = reference(reference.getReference(), base);
    return Stream.concat(token(name, target.system(), target.code(), 0), logical);
  }

  private static Stream<SearchToken> token(
      String name, @Nullable String system, @Nullable String code, int slot) {
    return code == null
        ? Stream.empty()
        : Stream.of(
            new SearchToken(name, Objects.requireNonNullElse(system, ""), code, slot, null));
  }

  private static Stream<StringType> strings(Base value) {
    if (value instanceof HumanName name) {
      return Stream.of(
              List.of(name.getFamilyElement(), name.getTextElement()),
              name.getGiven(),
              name.getPrefix(),
              name.getSuffix())
          .flatMap(List::stream);
    }
    if (value instanceof Address address) {
      return Stream.concat(
          address.getLine().stream(),
          Stream.of(
              address.getTextElement(),
              address.getCityElement(),
              address.getDistrictElement(),
              address.getStateElement(),
              address.getPostalCodeElement(),
              address.getCountryElement()));
    }
    return value instanceof StringType text ? Stream.of(text) : Stream.empty();
  }
}
