/** The FHIR R4 API, on HAPI's plain server. */
@NullMarked
package org.pulsegate.server.api;

import org.jspecify.annotations.NullMarked;
