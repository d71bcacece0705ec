/** Laboratory sensors that print lines of numbers, as a file of settings describes them. */
@NullMarked
package org.pulsegate.adapters.line;

import org.jspecify.annotations.NullMarked;
