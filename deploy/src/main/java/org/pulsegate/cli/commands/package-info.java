/** One class for each command. */
@NullMarked
package org.pulsegate.cli.commands;

import org.jspecify.annotations.NullMarked;
