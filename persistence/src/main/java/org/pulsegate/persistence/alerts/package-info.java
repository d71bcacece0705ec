/** Alerts, and what has yet to be evaluated for them. */
@NullMarked
package org.pulsegate.persistence.alerts;

import org.jspecify.annotations.NullMarked;
