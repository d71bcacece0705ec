/**
 * Results, entries and devices as FHIR resources. Needs no server, so {@code analyze} uses it too.
 */
@NullMarked
package org.pulsegate.server.resources;

import org.jspecify.annotations.NullMarked;
