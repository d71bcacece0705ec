/** Filters and statistics that the methods share. */
@NullMarked
package org.pulsegate.computation.dsp;

import org.jspecify.annotations.NullMarked;
