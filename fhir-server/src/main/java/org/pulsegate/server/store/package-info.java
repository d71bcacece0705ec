/** FHIR resources into and out of the database. */
@NullMarked
package org.pulsegate.server.store;

import org.jspecify.annotations.NullMarked;
