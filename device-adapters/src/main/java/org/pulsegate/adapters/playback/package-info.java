/** Plays a simulated device, in real time on a port or at once into a capture. */
@NullMarked
package org.pulsegate.adapters.playback;

import org.jspecify.annotations.NullMarked;
