/** Joins the devices of one stay: which is the source of each signal, and what a method sees. */
@NullMarked
package org.pulsegate.computation.stay;

import org.jspecify.annotations.NullMarked;
