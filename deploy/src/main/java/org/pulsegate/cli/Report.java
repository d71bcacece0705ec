package org.pulsegate.cli;

import java.io.IOException;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Result;

/** Prints results as they are derived, earliest first. */
interface Report {
  void result(Result result);

  void beat(String kind, Beat beat);

  default void finish() throws IOException {}
}
