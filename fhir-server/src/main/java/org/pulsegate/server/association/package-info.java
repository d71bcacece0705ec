/** Decides whose a device's samples are, and keeps each patient's own settings. */
@NullMarked
package org.pulsegate.server.association;

import org.jspecify.annotations.NullMarked;
