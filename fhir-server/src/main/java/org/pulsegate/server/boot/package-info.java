/** Reads the environment, and starts and stops the server. */
@NullMarked
package org.pulsegate.server.boot;

import org.jspecify.annotations.NullMarked;
