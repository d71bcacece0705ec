/** The workers that turn stored samples into results. */
@NullMarked
package org.pulsegate.server.derive;

import org.jspecify.annotations.NullMarked;
