/** The Datex-Ohmeda S/5 computer interface of GE monitors, CARESCAPE included. */
@NullMarked
package org.pulsegate.adapters.ges5;

import org.jspecify.annotations.NullMarked;
