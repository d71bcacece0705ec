/** Contec CMS50 oximeters, and the BCI stream that shares the framing of the older ones. */
@NullMarked
package org.pulsegate.adapters.contec;

import org.jspecify.annotations.NullMarked;
