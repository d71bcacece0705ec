/** What is sent to the server's ingest route, and the client that sends it. */
@NullMarked
package org.pulsegate.adapters.ingest;

import org.jspecify.annotations.NullMarked;
