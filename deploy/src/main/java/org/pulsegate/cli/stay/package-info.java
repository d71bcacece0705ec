/** Several recordings of one patient as one stay, with no server. */
@NullMarked
package org.pulsegate.cli.stay;

import org.jspecify.annotations.NullMarked;
