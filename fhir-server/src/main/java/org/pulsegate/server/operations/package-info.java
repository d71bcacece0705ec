/** What operators rely on: readiness, metrics, their log, and retention. */
@NullMarked
package org.pulsegate.server.operations;

import org.jspecify.annotations.NullMarked;
