/** What the file formats share: a recording held on disk, and the choice of its channels. */
@NullMarked
package org.pulsegate.adapters.recording;

import org.jspecify.annotations.NullMarked;
