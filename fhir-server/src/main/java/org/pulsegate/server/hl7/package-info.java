/** Receives HL7 v2 over MLLP: admissions, results, waves and alarms. */
@NullMarked
package org.pulsegate.server.hl7;

import org.jspecify.annotations.NullMarked;
