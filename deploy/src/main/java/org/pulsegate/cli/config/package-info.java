/** Settings files, environment variables, and the options that commands share. */
@NullMarked
package org.pulsegate.cli.config;

import org.jspecify.annotations.NullMarked;
