package org.pulsegate.adapters.recording;

import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Signal;

/**
 * What the user says about a file.
 *
 * @param channels signals by the name, or the number from 1, of their column
 * @param only the signals to keep; empty keeps all
 * @param dayFirst how to read a date such as 01/02/2026
 * @param zone the zone of times that name none
 */
public record ReadOptions(
    @Nullable String protocol,
    @Nullable Double rateHz,
    Map<String, Signal> channels,
    Set<Signal> only,
    @Nullable Boolean dayFirst,
    ZoneId zone) {
  public static ReadOptions defaults() {
    return new ReadOptions(null, null, Map.of(), Set.of(), null, ZoneOffset.UTC);
  }

  public boolean wants(Signal signal) {
    return only.isEmpty() || only.contains(signal);
  }
}
