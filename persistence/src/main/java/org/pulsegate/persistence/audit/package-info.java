/** The audit trail. */
@NullMarked
package org.pulsegate.persistence.audit;

import org.jspecify.annotations.NullMarked;
