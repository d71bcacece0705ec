/** The HL7 v2 interface: the MLLP listener, and what its messages do. */
@NullMarked
package org.pulsegate.server.hl7;

import org.jspecify.annotations.NullMarked;
