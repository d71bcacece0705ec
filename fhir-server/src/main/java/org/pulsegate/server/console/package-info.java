/** The web console's files, and the views that it draws. The HTML report shares them. */
@NullMarked
package org.pulsegate.server.console;

import org.jspecify.annotations.NullMarked;
