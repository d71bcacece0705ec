/** HL7 v2: MLLP, results and alarms from monitors and gateways, and admissions. */
@NullMarked
package org.pulsegate.adapters.hl7;

import org.jspecify.annotations.NullMarked;
