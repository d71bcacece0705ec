/** The FHIR operations, such as $lastn and $export. */
@NullMarked
package org.pulsegate.server.http.fhir.operations;

import org.jspecify.annotations.NullMarked;
