/** Connections to devices: serial ports, serial device servers on TCP, and UDP. */
@NullMarked
package org.pulsegate.adapters.link;

import org.jspecify.annotations.NullMarked;
