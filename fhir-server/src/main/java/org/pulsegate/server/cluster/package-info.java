/** What lets nodes share a database: noticing one that hangs, and time in which none could work. */
@NullMarked
package org.pulsegate.server.cluster;

import org.jspecify.annotations.NullMarked;
