/** Search parameters: which exist, how a query is parsed, and what a resource is indexed by. */
@NullMarked
package org.pulsegate.server.fhir.search;

import org.jspecify.annotations.NullMarked;
