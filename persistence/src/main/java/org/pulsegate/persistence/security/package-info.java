/** Credentials and console sessions. */
@NullMarked
package org.pulsegate.persistence.security;

import org.jspecify.annotations.NullMarked;
