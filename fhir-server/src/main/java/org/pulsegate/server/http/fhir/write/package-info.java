/** FHIR create, update, delete, transaction and batch. */
@NullMarked
package org.pulsegate.server.http.fhir.write;

import org.jspecify.annotations.NullMarked;
