/** Which associations make up a patient's stay, and which encounter a time belongs to. */
@NullMarked
package org.pulsegate.server.stay;

import org.jspecify.annotations.NullMarked;
