/** Alerts on the readings that people and other systems write. */
@NullMarked
package org.pulsegate.server.alerts.entered;

import org.jspecify.annotations.NullMarked;
