/** Matches each write against subscriptions and EHR routes, and queues the events. */
@NullMarked
package org.pulsegate.server.delivery.outbox;

import org.jspecify.annotations.NullMarked;
