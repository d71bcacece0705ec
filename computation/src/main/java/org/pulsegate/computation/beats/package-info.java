/** R waves and pulses, found once and shared by every method, and the rates counted from them. */
@NullMarked
package org.pulsegate.computation.beats;

import org.jspecify.annotations.NullMarked;
