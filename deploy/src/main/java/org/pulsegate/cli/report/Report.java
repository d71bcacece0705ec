package org.pulsegate.cli.report;

import java.io.IOException;
import org.pulsegate.cli.stay.StayFile;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Result;

/** Prints results as they are derived, earliest first. */
public interface Report {
  /** Its times, like a beat's, count from the first sample of the file that it belongs to. */
  void result(StayFile file, Result result);

  void beat(StayFile file, String kind, Beat beat);

  default void finish() throws IOException {}
}
