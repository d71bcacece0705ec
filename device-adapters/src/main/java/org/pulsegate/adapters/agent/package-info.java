/** The bedside agent: it reads devices, spools their samples on disk and forwards them. */
@NullMarked
package org.pulsegate.adapters.agent;

import org.jspecify.annotations.NullMarked;
