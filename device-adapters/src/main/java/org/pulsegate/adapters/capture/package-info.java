/** Files of the raw bytes that a device sent. */
@NullMarked
package org.pulsegate.adapters.capture;

import org.jspecify.annotations.NullMarked;
