/** The routes to which agents send samples. */
@NullMarked
package org.pulsegate.server.http.ingest;

import org.jspecify.annotations.NullMarked;
