/** Evaluates alert rules, and raises, ends and corrects alerts. */
@NullMarked
package org.pulsegate.server.alerts;

import org.jspecify.annotations.NullMarked;
