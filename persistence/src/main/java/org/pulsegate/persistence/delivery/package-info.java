/** Destinations and their outbox. */
@NullMarked
package org.pulsegate.persistence.delivery;

import org.jspecify.annotations.NullMarked;
