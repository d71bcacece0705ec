/** Queries for the ward page, metrics and benchmarks. */
@NullMarked
package org.pulsegate.persistence.operations;

import org.jspecify.annotations.NullMarked;
