/** What every method builds on: settings, the samples of an episode, and their caches. */
@NullMarked
package org.pulsegate.computation.analysis;

import org.jspecify.annotations.NullMarked;
