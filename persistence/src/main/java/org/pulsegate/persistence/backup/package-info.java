/** Copies the whole database out and in. */
@NullMarked
package org.pulsegate.persistence.backup;

import org.jspecify.annotations.NullMarked;
