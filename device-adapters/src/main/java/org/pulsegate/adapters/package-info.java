/** The way into the device adapters: the lists of protocols and file formats. */
@NullMarked
package org.pulsegate.adapters;

import org.jspecify.annotations.NullMarked;
