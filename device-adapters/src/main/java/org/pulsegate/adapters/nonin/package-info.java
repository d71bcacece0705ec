/** Nonin pulse oximeters, in their serial formats 2, 7 and 8. */
@NullMarked
package org.pulsegate.adapters.nonin;

import org.jspecify.annotations.NullMarked;
