/** The wire syntax of HL7 v2: delimiters, segments, times and numbers. */
@NullMarked
package org.pulsegate.adapters.hl7.syntax;

import org.jspecify.annotations.NullMarked;
