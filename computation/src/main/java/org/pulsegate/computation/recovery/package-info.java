/** Heart rate variability, and recovery after surgery judged from it. */
@NullMarked
package org.pulsegate.computation.recovery;

import org.jspecify.annotations.NullMarked;
