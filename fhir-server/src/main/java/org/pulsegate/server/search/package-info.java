/**
 * What resources can be searched by: the parameters, their values in a resource, and a search's
 * URL.
 */
@NullMarked
package org.pulsegate.server.search;

import org.jspecify.annotations.NullMarked;
