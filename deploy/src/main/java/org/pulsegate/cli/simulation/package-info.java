/** Plays a simulated patient as a device or as a bed. */
@NullMarked
package org.pulsegate.cli.simulation;

import org.jspecify.annotations.NullMarked;
