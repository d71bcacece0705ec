/** What a device protocol must provide. */
@NullMarked
package org.pulsegate.adapters.driver;

import org.jspecify.annotations.NullMarked;
