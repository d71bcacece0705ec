/** The data behind the pages of the console. */
@NullMarked
package org.pulsegate.server.console;

import org.jspecify.annotations.NullMarked;
