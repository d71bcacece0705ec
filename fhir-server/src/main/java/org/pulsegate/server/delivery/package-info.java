/** Takes events from the outbox to subscribers and routes. */
@NullMarked
package org.pulsegate.server.delivery;

import org.jspecify.annotations.NullMarked;
