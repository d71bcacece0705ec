/** The workers that derive results from stored samples. */
@NullMarked
package org.pulsegate.server.derivation;

import org.jspecify.annotations.NullMarked;
