/** The {@code pulsegate} command line. */
@NullMarked
package org.pulsegate.cli;

import org.jspecify.annotations.NullMarked;
