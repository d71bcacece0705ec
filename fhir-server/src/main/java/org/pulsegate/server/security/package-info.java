/** Signs callers in, and limits what they read and write. */
@NullMarked
package org.pulsegate.server.security;

import org.jspecify.annotations.NullMarked;
