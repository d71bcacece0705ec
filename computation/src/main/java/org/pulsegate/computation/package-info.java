/** The way into the computation module: the list of methods, and the loop that runs them. */
@NullMarked
package org.pulsegate.computation;

import org.jspecify.annotations.NullMarked;
