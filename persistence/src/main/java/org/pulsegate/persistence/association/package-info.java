/** Whose samples are whose: device sessions, assignments, admissions and patients' settings. */
@NullMarked
package org.pulsegate.persistence.association;

import org.jspecify.annotations.NullMarked;
