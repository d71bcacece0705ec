/** EDF, EDF+, BDF and BDF+ files. */
@NullMarked
package org.pulsegate.adapters.edf;

import org.jspecify.annotations.NullMarked;
