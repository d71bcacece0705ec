/** Pushes chosen results to an EHR, as FHIR or as HL7 v2. */
@NullMarked
package org.pulsegate.server.routes;

import org.jspecify.annotations.NullMarked;
