/**
 * Finds where a patient's devices and admissions contradict each other, for an operator to mend.
 */
@NullMarked
package org.pulsegate.server.alerts.conflicts;

import org.jspecify.annotations.NullMarked;
