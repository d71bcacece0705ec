/** The case summary of a stay: its contents, its report and page, and the job that stores it. */
@NullMarked
package org.pulsegate.server.summary;

import org.jspecify.annotations.NullMarked;
