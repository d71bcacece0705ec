/** A seeded patient whose true state is known at every moment. */
@NullMarked
package org.pulsegate.adapters.simulator;

import org.jspecify.annotations.NullMarked;
