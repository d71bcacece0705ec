/** What all HTTP routes share: how a route is declared, and how errors are answered. */
@NullMarked
package org.pulsegate.server.http.core;

import org.jspecify.annotations.NullMarked;
