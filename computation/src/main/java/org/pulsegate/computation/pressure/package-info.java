/** Blood pressure, from an arterial line or followed from a cuff reading. */
@NullMarked
package org.pulsegate.computation.pressure;

import org.jspecify.annotations.NullMarked;
