/**
 * The FHIR API. A request, whether it came by HTTP or as an entry of a Bundle, is a Call to the
 * Dispatcher.
 */
@NullMarked
package org.pulsegate.server.api;

import org.jspecify.annotations.NullMarked;
