/** A search as data, and its conditions, order and pages as SQL. */
@NullMarked
package org.pulsegate.persistence.search;

import org.jspecify.annotations.NullMarked;
