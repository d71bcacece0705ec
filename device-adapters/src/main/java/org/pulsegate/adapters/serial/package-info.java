/** Serial ports, real and simulated. */
@NullMarked
package org.pulsegate.adapters.serial;

import org.jspecify.annotations.NullMarked;
