/** What a device measured or noticed itself, passed on as results. */
@NullMarked
package org.pulsegate.computation.monitor;

import org.jspecify.annotations.NullMarked;
