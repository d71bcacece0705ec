/** What all HTTP routes share. */
@NullMarked
package org.pulsegate.server.http.core;

import org.jspecify.annotations.NullMarked;
