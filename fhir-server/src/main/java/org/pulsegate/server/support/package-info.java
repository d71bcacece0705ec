/** What every other package of the server may use: errors, polling loops, outbound HTTP. */
@NullMarked
package org.pulsegate.server.support;

import org.jspecify.annotations.NullMarked;
