/** FHIR resources, their versions and their search indexes. */
@NullMarked
package org.pulsegate.persistence.fhir;

import org.jspecify.annotations.NullMarked;
