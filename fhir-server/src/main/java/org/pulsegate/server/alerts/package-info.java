/** Holds samples, results and the system's own state against the alert rules. */
@NullMarked
package org.pulsegate.server.alerts;

import org.jspecify.annotations.NullMarked;
