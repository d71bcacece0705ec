/** Calibrations of one sensor or one patient, from a recording that holds a reference. */
@NullMarked
package org.pulsegate.calibrate;

import org.jspecify.annotations.NullMarked;
