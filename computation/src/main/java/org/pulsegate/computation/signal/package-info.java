/** The vocabulary that all modules share: signals, samples, quantities and results. */
@NullMarked
package org.pulsegate.computation.signal;

import org.jspecify.annotations.NullMarked;
