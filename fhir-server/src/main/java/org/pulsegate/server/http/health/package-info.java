/** The routes for probes and for Prometheus. */
@NullMarked
package org.pulsegate.server.http.health;

import org.jspecify.annotations.NullMarked;
