/** The routes of the console and the command line. */
@NullMarked
package org.pulsegate.server.http.admin;

import org.jspecify.annotations.NullMarked;
