/** Deletes samples whose time is over. */
@NullMarked
package org.pulsegate.persistence.retention;

import org.jspecify.annotations.NullMarked;
