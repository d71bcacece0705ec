/** Stores live samples and recordings. */
@NullMarked
package org.pulsegate.server.ingest;

import org.jspecify.annotations.NullMarked;
