/**
 * Pleural pressure, breathing effort and respiratory rate, from the way breathing moves the PPG.
 */
@NullMarked
package org.pulsegate.computation.breathing;

import org.jspecify.annotations.NullMarked;
