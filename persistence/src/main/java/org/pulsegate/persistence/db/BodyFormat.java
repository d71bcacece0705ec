package org.pulsegate.persistence.db;

import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The formats in which a resource's body is stored. Both are JSON without white space, so they can
 * be examined as text. Nothing here parses a body, because one search may return thousands.
 */
public enum BodyFormat {
  /**
   * A derived result in compact form. Its first field is the format, and the device directly
   * follows the patient.
   */
  RESULT {
    @Override
    public Set<String> patients(String body) {
      Set<String> found = new TreeSet<>();
      for (int at = body.indexOf(PATIENT_FIELD);
          at >= 0;
          at = body.indexOf(PATIENT_FIELD, at + 1)) {
        int start = at + PATIENT_FIELD.length();
        found.add(body.substring(start, body.indexOf('"', start)));
      }
      return found;
    }
  },

  /** A FHIR resource, or the empty body of a deletion. */
  FHIR {
    @Override
    public Set<String> patients(String body) {
      Set<String> found = new TreeSet<>();
      Matcher patient = PATIENT_REFERENCE.matcher(body);
      for (int at = body.indexOf(REFERENCE_FIELD);
          at >= 0;
          at = body.indexOf(REFERENCE_FIELD, at + 1)) {
        if (patient.region(at + REFERENCE_FIELD.length(), body.length()).lookingAt()) {
          found.add(patient.group(1));
        }
      }
      return found;
    }
  };

  private static final String RESULT_START = "{\"format\":";
  private static final String PATIENT_FIELD = "\"patient\":\"";
  private static final String REFERENCE_FIELD = "\"reference\":\"";
  private static final Pattern PATIENT_REFERENCE =
      Pattern.compile("(?:[^\"]*/)?Patient/([A-Za-z0-9.-]{1,64})[/\"]");

  /**
   * SQL that holds for one of the server's own rows in {@code observation} if its body does not
   * name the patient it is filed under or, for a result, the device.
   */
  public static final String MISFILED_SQL =
      """
      strpos(body, case when starts_with(body, '%s') then '%s' || patient_id || '","device":"' || coalesce(device_id, '') || '"'
        when patient_id <> '' then '"Patient/' || patient_id || '"' else '{' end) = 0
      """
          .formatted(RESULT_START, PATIENT_FIELD);

  public static BodyFormat of(String body) {
    return body.startsWith(RESULT_START) ? RESULT : FHIR;
  }

  /** The ids of the patients that a body of this format names, as a new sorted set. */
  public abstract Set<String> patients(String body);
}
