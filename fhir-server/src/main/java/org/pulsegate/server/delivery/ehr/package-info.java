/** EHR routes, which forward results by FHIR or HL7 v2 as the site's settings say. */
@NullMarked
package org.pulsegate.server.delivery.ehr;

import org.jspecify.annotations.NullMarked;
