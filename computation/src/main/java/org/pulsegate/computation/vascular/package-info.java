/** Vascular age from the shape of the pulse, and its course over time. */
@NullMarked
package org.pulsegate.computation.vascular;

import org.jspecify.annotations.NullMarked;
