package org.pulsegate.adapters.ingest;

import java.util.regex.Pattern;
import org.pulsegate.computation.signal.BadInputException;

/** Checks the names that become FHIR ids. */
public final class Ids {
  /** Starts the id of every resource that Pulsegate makes, so no client can take or imitate one. */
  public static final String RESERVED_PREFIX = "pg-";

  private static final Pattern FHIR_ID = Pattern.compile("(?!\\.+$)[A-Za-z0-9.-]{1,64}");
  private static final Pattern DEVICE = Pattern.compile("[A-Za-z0-9-]{1,36}");

  private Ids() {}

  public static boolean isFhirId(String id) {
    return FHIR_ID.matcher(id).matches();
  }

  public static String patient(String id) {
    if (!isFhirId(id) || id.startsWith(RESERVED_PREFIX)) {
      throw new BadInputException(
          "'%s' cannot be a patient id: use 1 to 64 letters, digits, '-' or '.', not starting with '%s'"
              .formatted(id, RESERVED_PREFIX));
    }
    return id;
  }

  public static String device(String name) {
    if (!DEVICE.matcher(name).matches()) {
      throw new BadInputException(
          "'" + name + "' cannot be a device name: use 1 to 36 letters, digits or '-'");
    }
    return name;
  }
}
