/** Benchmarks of a scratch server on loopback. docs/performance.md has their results. */
@NullMarked
package org.pulsegate.bench;

import org.jspecify.annotations.NullMarked;
