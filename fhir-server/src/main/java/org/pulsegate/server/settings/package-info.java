/** Settings for one patient: the clinician's, and those that the patient may change. */
@NullMarked
package org.pulsegate.server.settings;

import org.jspecify.annotations.NullMarked;
