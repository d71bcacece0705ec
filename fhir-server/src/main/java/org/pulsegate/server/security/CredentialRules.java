package org.pulsegate.server.security;

import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import java.text.ParseException;
import java.util.Set;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.persistence.security.CredentialRepository;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.identity.SmartScope;

/** Decides whether a requested credential is valid, and in which form it is stored. */
final class CredentialRules {
  private CredentialRules() {}

  static boolean isName(String text) {
    return text.matches("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");
  }

  /**
   * Returns the credential as it is to be stored, or throws a {@link BadInputException} that says
   * what is wrong.
   */
  static CredentialRepository.Credential checked(CredentialRepository.Credential given) {
    Role role = Named.parse(Role.class, given.role());
    require(
        isName(given.name())
            && !Set.of(Caller.FIRST_ADMINISTRATOR, Caller.server().name(), Caller.nobody("").name())
                .contains(given.name()),
        "a name has 1 to 64 letters, digits, '.', '_' or '-', and is none of admin, pulsegate and"
            + " anonymous");
    for (String word : SmartScope.words(given.scopes())) {
      SmartScope scope =
          SmartScope.parse(word)
              .orElseThrow(
                  () ->
                      new BadInputException(
                          "'"
                              + TextFiles.excerpt(word)
                              + "' is not a scope such as system/Observation.rs or user/*.read"));
      require(
          Stream.of(ResourceType.values())
              .anyMatch(
                  resourceType ->
                      scope.allows(resourceType.type(), scope.letters().charAt(0))
                          && scope.canBeTestedOn(resourceType)),
          "the scope '"
              + TextFiles.excerpt(word)
              + "' names a type or a parameter that is not supported");
    }
    require(
        (role == Role.PATIENT || given.scopes().contains("patient/"))
            ? Ids.isFhirId(given.patientId())
            : given.patientId().isEmpty(),
        "a patient's id goes with the role patient or with patient scopes, and is needed there");
    require(
        (role == Role.AGENT) != given.devices().isBlank()
            && SmartScope.words(given.devices()).stream()
                .allMatch(name -> name.matches("[A-Za-z0-9-]{0,36}\\*?")),
        "an agent, and only an agent, needs the names of its devices, each of which may end in *");
    require(
        (role != Role.APP && given.keys().isEmpty()) || !given.scopes().isBlank(),
        "an app or a SMART client needs scopes");
    return new CredentialRepository.Credential(
        given.name(),
        role.id(),
        String.join(" ", SmartScope.words(given.scopes())),
        given.patientId(),
        given.devices(),
        publicKeys(given.keys()),
        0,
        0);
  }

  /** Drops any private part of the keys, so that it is never stored. A URL stays as it is. */
  private static String publicKeys(String given) {
    String text = given.strip();
    if (text.isEmpty() || AccessSettings.isTrustworthy(text)) {
      return text;
    }
    try {
      JWKSet keys =
          (text.contains("\"keys\"") ? JWKSet.parse(text) : new JWKSet(JWK.parse(text)))
              .toPublicJWKSet();
      require(
          !keys.isEmpty() && keys.getKeys().stream().allMatch(key -> key.getKeyID() != null),
          "each of a client's keys needs a public part and a kid");
      return keys.toString();
    } catch (ParseException e) {
      throw new BadInputException(
          "a client's keys must be a JWK, a JWK Set, or the https URL of one", e);
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException(otherwise);
    }
  }
}
