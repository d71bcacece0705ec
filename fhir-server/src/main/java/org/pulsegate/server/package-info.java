/** The web application: its start and stop, its health, and the token check in front of it. */
@NullMarked
package org.pulsegate.server;

import org.jspecify.annotations.NullMarked;
