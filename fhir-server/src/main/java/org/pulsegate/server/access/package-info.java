/** Who is calling, and what they may do. */
@NullMarked
package org.pulsegate.server.access;

import org.jspecify.annotations.NullMarked;
