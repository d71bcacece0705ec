/** The JSON routes under /api, for those who run the server. */
@NullMarked
package org.pulsegate.server.admin;

import org.jspecify.annotations.NullMarked;
