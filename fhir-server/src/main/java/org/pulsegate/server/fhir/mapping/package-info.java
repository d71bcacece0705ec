/**
 * Results, devices, encounters and alerts as FHIR resources. It needs no server, so the command
 * line uses it too.
 */
@NullMarked
package org.pulsegate.server.fhir.mapping;

import org.jspecify.annotations.NullMarked;
