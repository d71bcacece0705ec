package org.pulsegate.adapters.driver;

import java.util.EnumMap;
import java.util.Map;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Gives each signal to one of a monitor's parameters, such as the first of its ECG leads, so that
 * two are never mixed. Another takes over only when that one has stopped.
 */
public final class Claims {
  private static final long LAPSE_US = 10 * Span.SECOND_US;

  private record Holder(long parameter, long seenUs) {}

  private final Map<Signal, Holder> holders = new EnumMap<>(Signal.class);

  /**
   * Whether a parameter, seen at a time of the device's clock, is the one that gives the signal.
   */
  public boolean holds(Signal signal, long parameter, long nowUs) {
    Holder holder = holders.get(signal);
    boolean holds =
        holder == null
            || holder.parameter() == parameter
            || Math.abs(nowUs - holder.seenUs()) > LAPSE_US;
    if (holds) {
      holders.put(signal, new Holder(parameter, nowUs));
    }
    return holds;
  }
}
