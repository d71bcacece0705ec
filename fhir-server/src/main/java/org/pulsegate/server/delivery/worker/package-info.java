/** Sends what is in the outbox, in order, and retries. */
@NullMarked
package org.pulsegate.server.delivery.worker;

import org.jspecify.annotations.NullMarked;
