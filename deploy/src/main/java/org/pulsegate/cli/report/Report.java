package org.pulsegate.cli.report;

import java.io.IOException;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Result;

/** Prints results as they are derived, earliest first. */
public interface Report {
  void result(Result result);

  void beat(String kind, Beat beat);

  default void finish() throws IOException {}
}
