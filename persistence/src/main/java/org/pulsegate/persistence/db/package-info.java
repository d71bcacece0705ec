/** Connections, SQL, locks and migrations. */
@NullMarked
package org.pulsegate.persistence.db;

import org.jspecify.annotations.NullMarked;
