/** Nellcor oximeters, set to their ASCII output. */
@NullMarked
package org.pulsegate.adapters.nellcor;

import org.jspecify.annotations.NullMarked;
