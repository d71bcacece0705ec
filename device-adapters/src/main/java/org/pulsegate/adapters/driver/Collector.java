package org.pulsegate.adapters.driver;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Priority;

/** What a live connection and a capture have in common: readings, alarms and what the device is. */
public abstract class Collector implements Sink {
  /** More channels or alarms than any monitor has. Beyond it, new ones are not followed. */
  protected static final int MOST_TRACKED = 256;

  private final SpotCutter spots;
  private final Map<String, Map<String, Alarm>> alarms = new HashMap<>();
  private final Map<String, Long> changedUs = new HashMap<>();
  private Identity identity = Identity.UNKNOWN;
  private boolean demo;

  protected Collector(Consumer<Chunk> out) {
    spots = new SpotCutter(out);
  }

  /** The present, on the time line of the chunks. */
  protected abstract long nowUs();

  /** When we began to listen. What a device repeats from before then may be another patient's. */
  protected abstract long beganUs();

  @Override
  public final void reading(Channel channel, int count, long ageUs) {
    if (nowUs() - ageUs >= beganUs()) {
      spots.add(channel, nowUs() - ageUs, count);
    }
  }

  @Override
  public final void alarms(String group, Collection<Alarm> active) {
    Map<String, Alarm> before = alarms.getOrDefault(group, Map.of());
    if (before.isEmpty() && active.isEmpty()) {
      return;
    }
    Map<String, Alarm> now = new TreeMap<>();
    active.stream().limit(MOST_TRACKED).forEach(alarm -> now.put(alarm.code().key(), alarm));
    before.forEach(
        (key, alarm) -> {
          if (!now.containsKey(key)) {
            change(group, alarm.with(Priority.ENDED));
          }
        });
    now.forEach(
        (key, alarm) -> {
          Alarm old = before.get(key);
          if (old == null || old.priority() != alarm.priority()) {
            change(group, alarm);
          }
        });
    alarms.put(group, now);
  }

  @Override
  public final void identity(Identity said) {
    identity = identity.and(said);
  }

  @Override
  public final void demo() {
    demo = true;
  }

  public final Identity identity() {
    return identity;
  }

  public final boolean isDemo() {
    return demo;
  }

  /** For a new connection, at whose other end there may be another device. */
  protected final void forgetDevice() {
    identity = Identity.UNKNOWN;
    demo = false;
  }

  protected final void flushReadings() {
    spots.flush();
  }

  /** Two changes in one burst of bytes must still come one after the other. */
  private void change(String group, Alarm alarm) {
    long timeUs = changedUs.merge(group, nowUs(), (lastUs, us) -> Math.max(us, lastUs + 1));
    spots.add(alarm.channel(), timeUs, alarm.priority().count());
  }
}
