/** The FHIR endpoint, which passes each request to its interaction or operation. */
@NullMarked
package org.pulsegate.server.http.fhir.endpoint;

import org.jspecify.annotations.NullMarked;
