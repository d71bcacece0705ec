/** Scores the product's own code on public recordings, and fits the coefficients that it ships. */
@NullMarked
package org.pulsegate.evaluate;

import org.jspecify.annotations.NullMarked;
