/** The site's settings, grouped by subject. They are injected, never fetched. */
@NullMarked
package org.pulsegate.server.config;

import org.jspecify.annotations.NullMarked;
