/** The way in for samples. An acknowledgement follows the commit. */
@NullMarked
package org.pulsegate.server.ingest;

import org.jspecify.annotations.NullMarked;
