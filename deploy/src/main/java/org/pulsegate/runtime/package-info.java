/** Starts and stops the processes of a server: PostgreSQL and WildFly. */
@NullMarked
package org.pulsegate.runtime;

import org.jspecify.annotations.NullMarked;
