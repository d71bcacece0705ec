/**
 * The audit trail, the chain of hashes over it and the samples, and the recomputation of results.
 */
@NullMarked
package org.pulsegate.server.audit;

import org.jspecify.annotations.NullMarked;
