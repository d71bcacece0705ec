package org.pulsegate.cli.terminal;

import java.io.PrintWriter;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Timer;
import java.util.TimerTask;
import java.util.function.Supplier;

/** Says every few seconds how far a long job has come. A short one says nothing. */
public final class Progress implements AutoCloseable {
  private static final long PERIOD_MS = 3000;

  private final Timer timer = new Timer("progress", true);
  private volatile Supplier<String> state;

  public Progress(PrintWriter err, Supplier<String> first) {
    state = first;
    timer.schedule(
        new TimerTask() {
          @Override
          public void run() {
            Terminal.tell(err, state.get());
          }
        },
        PERIOD_MS,
        PERIOD_MS);
  }

  public void show(String text) {
    state = () -> text;
  }

  public static String clock(long us) {
    Duration length = Duration.of(us, ChronoUnit.MICROS);
    return String.format(
        Locale.ROOT,
        "%d:%02d:%02d",
        length.toHours(),
        length.toMinutesPart(),
        length.toSecondsPart());
  }

  @Override
  public void close() {
    timer.cancel();
  }
}
