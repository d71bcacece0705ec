/** The blocks and entries of the hash chain. */
@NullMarked
package org.pulsegate.persistence.chain;

import org.jspecify.annotations.NullMarked;
