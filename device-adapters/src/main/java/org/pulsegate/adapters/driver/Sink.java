package org.pulsegate.adapters.driver;

import java.math.BigDecimal;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/** Receives what a {@link Decoder} finds, in the order in which the device sent it. */
public interface Sink {
  /** For finding out whether bytes decode at all. */
  Sink NONE =
      new Sink() {
        @Override
        public void sample(Channel channel, int count) {}

        @Override
        public void resume(Channel channel, long ageUs) {}

        @Override
        public void reading(Channel channel, int count, long ageUs) {}

        @Override
        public void clock(long deviceUs, boolean dated) {}

        @Override
        public void alarms(String group, Collection<Alarm> active) {}

        @Override
        public void identity(Identity identity) {}

        @Override
        public void demo() {}
      };

  /** The next sample of an evenly spaced channel. A lost one comes as missing. */
  void sample(Channel channel, int count);

  /**
   * Says that an unknown number of samples were lost before the channel's next.
   *
   * @param ageUs how long before the present that next one was taken
   */
  void resume(Channel channel, long ageUs);

  /** A spot reading, taken some time before the present. */
  void reading(Channel channel, int count, long ageUs);

  /**
   * The present by the device's clock.
   *
   * @param dated whether this is a local time, counted as if it were UTC, or else from any origin
   */
  void clock(long deviceUs, boolean dated);

  /** All the alarms of a group that are active now. Those that are no longer listed have ended. */
  void alarms(String group, Collection<Alarm> active);

  /** Adds to what is known of the device. */
  void identity(Identity identity);

  /** Says that the device is in a demonstration or test mode: its data are not a patient's. */
  void demo();

  /** A spot reading of the present. Null is "no value". */
  default void reading(Signal signal, @Nullable BigDecimal value, boolean doubtful) {
    Scaled scaled = Scaled.of(value);
    reading(
        Channel.spot(signal, scaled.gain()).doubted(doubtful && value != null), scaled.count(), 0);
  }

  /** The same for a parameter that is none of our signals. Without a value, nothing is kept. */
  default void reading(DeviceCode code, @Nullable BigDecimal value, boolean doubtful) {
    if (value != null) {
      Scaled scaled = Scaled.of(value);
      reading(Channel.spot(code, scaled.gain()).doubted(doubtful), scaled.count(), 0);
    }
  }
}
