/** The queue of work to derive, and the entries that methods read. */
@NullMarked
package org.pulsegate.persistence.derivation;

import org.jspecify.annotations.NullMarked;
