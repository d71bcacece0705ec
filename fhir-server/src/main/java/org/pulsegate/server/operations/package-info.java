/** What an operator relies on: readiness, metrics, the log, the heartbeat and retention. */
@NullMarked
package org.pulsegate.server.operations;

import org.jspecify.annotations.NullMarked;
