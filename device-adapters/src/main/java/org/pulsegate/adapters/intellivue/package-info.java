/** The Data Export of Philips IntelliVue monitors, over a serial line or UDP. */
@NullMarked
package org.pulsegate.adapters.intellivue;

import org.jspecify.annotations.NullMarked;
