/** Depth of anesthesia. */
@NullMarked
package org.pulsegate.computation.anesthesia;

import org.jspecify.annotations.NullMarked;
