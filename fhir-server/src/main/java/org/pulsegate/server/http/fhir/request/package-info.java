/** A FHIR request and its response, apart from the servlet that carries them. */
@NullMarked
package org.pulsegate.server.http.fhir.request;

import org.jspecify.annotations.NullMarked;
