package org.pulsegate.adapters.recording;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a file says about itself.
 *
 * @param start null if it has no date
 * @param notes for the user, such as the columns that were passed over
 */
public record FileFacts(@Nullable Instant start, boolean simulated, List<String> notes) {
  /** In a comment, marks a file as made by the simulator. */
  public static final String SIMULATED_MARK = "Made by the Pulsegate simulator";
}
