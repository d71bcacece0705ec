/** The routes by which people and programs sign in. */
@NullMarked
package org.pulsegate.server.http.auth;

import org.jspecify.annotations.NullMarked;
