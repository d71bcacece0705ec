/** Aspect and Medtronic BIS monitors, in their ASCII and binary protocols. */
@NullMarked
package org.pulsegate.adapters.bis;

import org.jspecify.annotations.NullMarked;
