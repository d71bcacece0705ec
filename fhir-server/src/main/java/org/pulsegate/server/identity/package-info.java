/** The caller of a request, with their role and scopes. */
@NullMarked
package org.pulsegate.server.identity;

import org.jspecify.annotations.NullMarked;
