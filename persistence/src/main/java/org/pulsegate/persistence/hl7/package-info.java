/** Kept HL7 v2 messages, the code map and device alarms. */
@NullMarked
package org.pulsegate.persistence.hl7;

import org.jspecify.annotations.NullMarked;
