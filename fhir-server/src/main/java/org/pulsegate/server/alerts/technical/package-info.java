/** Alerts on the equipment and on the system itself, and the checks that no sample triggers. */
@NullMarked
package org.pulsegate.server.alerts.technical;

import org.jspecify.annotations.NullMarked;
