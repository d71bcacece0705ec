package org.pulsegate.server.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Pointcut;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.UnsignedIntType;
import org.jspecify.annotations.Nullable;

/**
 * HAPI fills in a missing total with the size of the page, which is wrong on all but a lone page.
 */
public final class Totals {
  private static final String UNKNOWN = Totals.class.getName();

  Totals() {}

  static void markUnknown(Bundle bundle) {
    bundle.setUserData(UNKNOWN, true);
  }

  @Hook(Pointcut.SERVER_OUTGOING_RESPONSE)
  public void removeGuess(@Nullable IBaseResource response) {
    if (response instanceof Bundle bundle && bundle.getUserData(UNKNOWN) != null) {
      bundle.setTotalElement(new UnsignedIntType());
    }
  }
}
