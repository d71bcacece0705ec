/** PhysioNet's WFDB records: a text header, and one or more files of samples. */
@NullMarked
package org.pulsegate.adapters.wfdb;

import org.jspecify.annotations.NullMarked;
