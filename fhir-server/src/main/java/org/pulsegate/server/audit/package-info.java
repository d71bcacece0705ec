/** Records who did what. */
@NullMarked
package org.pulsegate.server.audit;

import org.jspecify.annotations.NullMarked;
