/** Recordings as delimited text, in the forms that devices and spreadsheets save. */
@NullMarked
package org.pulsegate.adapters.csv;

import org.jspecify.annotations.NullMarked;
