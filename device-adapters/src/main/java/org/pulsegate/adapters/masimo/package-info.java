/** Masimo Radical-7 and Rad-8 oximeters, set to ASCII 1. */
@NullMarked
package org.pulsegate.adapters.masimo;

import org.jspecify.annotations.NullMarked;
