/** FHIR read, history and search. */
@NullMarked
package org.pulsegate.server.http.fhir.read;

import org.jspecify.annotations.NullMarked;
