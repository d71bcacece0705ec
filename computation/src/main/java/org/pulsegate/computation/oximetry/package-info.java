/** Sleep studies: the oxygen desaturation index and the time spent at low saturation. */
@NullMarked
package org.pulsegate.computation.oximetry;

import org.jspecify.annotations.NullMarked;
