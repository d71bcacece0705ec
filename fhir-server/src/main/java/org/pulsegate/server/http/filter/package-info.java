/** What happens before a request reaches its route: sign-in, the access rule and load shedding. */
@NullMarked
package org.pulsegate.server.http.filter;

import org.jspecify.annotations.NullMarked;
