/** Messages, tables, progress and signals. */
@NullMarked
package org.pulsegate.cli.terminal;

import org.jspecify.annotations.NullMarked;
