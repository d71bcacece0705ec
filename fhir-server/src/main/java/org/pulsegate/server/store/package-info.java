/** Reads and writes FHIR resources, and tells a listener of each write inside its transaction. */
@NullMarked
package org.pulsegate.server.store;

import org.jspecify.annotations.NullMarked;
