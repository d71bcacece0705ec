/** Results as text, CSV or HTML. */
@NullMarked
package org.pulsegate.cli.report;

import org.jspecify.annotations.NullMarked;
