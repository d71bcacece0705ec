/** Alert rules, and the alerts that they find in a series of values. */
@NullMarked
package org.pulsegate.computation.alerts;

import org.jspecify.annotations.NullMarked;
