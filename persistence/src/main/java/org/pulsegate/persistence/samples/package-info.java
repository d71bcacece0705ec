/** Chunks of samples, and each device's clock and health. */
@NullMarked
package org.pulsegate.persistence.samples;

import org.jspecify.annotations.NullMarked;
