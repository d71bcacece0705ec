/** Proves what is stored: the hash chain, its checkpoints, and the recomputation of results. */
@NullMarked
package org.pulsegate.server.verification;

import org.jspecify.annotations.NullMarked;
