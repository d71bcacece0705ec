package org.pulsegate.persistence.search;

import java.util.List;
import org.pulsegate.persistence.db.ServerIds;

/**
 * Compresses the text of a client's Observation, about two thirds of which is the same in nearly
 * all of them. Each common phrase becomes one control character, which compact JSON never contains.
 * Stored rows depend on the order of the phrases, so new ones may only be appended.
 */
public final class JsonDictionary {
  private static final char START = 1;
  private static final char FIRST = 2;
  private static final String LOINC =
      "\"code\":{\"coding\":[{\"system\":\"http://loinc.org\",\"code\":\"";
  private static final String CATEGORY =
      "\"category\":[{\"coding\":[{\"system\":\"http://terminology.hl7.org/CodeSystem/observation-category\",\"code\":\"";

  /** A phrase must come before any shorter phrase that it contains. */
  private static final List<String> PHRASES =
      List.of(
          CATEGORY + "vital-signs\"",
          CATEGORY,
          "\"component\":[{" + LOINC,
          LOINC,
          "\",\"system\":\"http://unitsofmeasure.org\",\"code\":\"",
          "\"identifier\":[{\"system\":\"",
          "\"status\":\"final\",",
          "\"}]},\"subject\":{\"reference\":\"Patient/",
          "\"subject\":{\"reference\":\"Patient/",
          "\"},\"device\":{\"reference\":\"Device/",
          "\"encounter\":{\"reference\":\"Encounter/",
          "\"},\"effectiveDateTime\":\"",
          "\"effectiveDateTime\":\"",
          "\"valueQuantity\":{\"value\":",
          ",\"unit\":\"",
          "\",\"display\":\"",
          "\",\"value\":\"",
          "\",\"code\":\"",
          "{\"coding\":[{\"system\":\"",
          "{\"reference\":\"",
          "urn:iso:std:iso:11073:10101",
          "http://snomed.info/sct",
          "http://terminology.hl7.org/CodeSystem/",
          "http://hl7.org/fhir/StructureDefinition/",
          "\"}]},",
          "\"}],");

  private JsonDictionary() {}

  /**
   * Compresses a body. The server's own resources are left as they are, because the audit chain
   * hashes their text in the database.
   */
  public static String pack(String id, String body) {
    String start = start(id);
    if (ServerIds.isOne(id) || !body.startsWith(start) || body.chars().anyMatch(c -> c < ' ')) {
      return body;
    }
    String packed = body.substring(start.length());
    for (int i = 0; i < PHRASES.size(); i++) {
      packed = packed.replace(PHRASES.get(i), String.valueOf((char) (FIRST + i)));
    }
    return START + packed;
  }

  static String unpack(String id, String stored) {
    if (stored.isEmpty() || stored.charAt(0) != START) {
      return stored;
    }
    StringBuilder body = new StringBuilder(4 * stored.length()).append(start(id));
    for (int at = 1; at < stored.length(); at++) {
      char letter = stored.charAt(at);
      if (letter < ' ') {
        body.append(PHRASES.get(letter - FIRST));
      } else {
        body.append(letter);
      }
    }
    return body.toString();
  }

  private static String start(String id) {
    return "{\"resourceType\":\"Observation\",\"id\":\"" + id + "\",";
  }
}
