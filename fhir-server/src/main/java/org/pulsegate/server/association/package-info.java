/** Deciding whose samples are whose, and correcting that. */
@NullMarked
package org.pulsegate.server.association;

import org.jspecify.annotations.NullMarked;
