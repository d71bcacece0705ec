/** FHIR JSON and XML, kept exactly as written, and the check of their structure. */
@NullMarked
package org.pulsegate.server.fhir.format;

import org.jspecify.annotations.NullMarked;
