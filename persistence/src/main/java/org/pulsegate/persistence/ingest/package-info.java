/** Appends live batches, and tracks backlogs. */
@NullMarked
package org.pulsegate.persistence.ingest;

import org.jspecify.annotations.NullMarked;
