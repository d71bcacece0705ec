package org.pulsegate.cli.stay;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.pulsegate.cli.terminal.Progress;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.config.StaySettings;

/** Refuses files that a server would not take as one stay, or would count twice. */
final class StayChecks {
  private static final long NOTED_BREAK_US = 1800 * Span.SECOND_US;

  private StayChecks() {}

  /**
   * Checks several files, and returns notes for the user.
   *
   * @param files earliest first
   * @param gapUs the longest break within a stay
   */
  static List<String> check(List<StayFile> files, long gapUs) {
    List<String> notes = new ArrayList<>();
    for (int i = 1; i < files.size(); i++) {
      for (StayFile earlier : files.subList(0, i)) {
        refuseRepeat(earlier, files.get(i));
      }
    }
    List<String> undated =
        files.stream().filter(file -> file.upload().assumedTime()).map(StayFile::name).toList();
    if (!undated.isEmpty()) {
      throw new BadInputException(
          String.join(", ", undated)
              + ": no date says where it lies among the other files; put --start TIME after each"
              + " such file");
    }
    for (int i = 1; i < files.size(); i++) {
      StayFile file = files.get(i);
      List<StayFile> before = files.subList(0, i);
      refuseMixed(files.get(0), file);
      breakBefore(before, file, gapUs).ifPresent(notes::add);
      before.forEach(earlier -> sensors(earlier, file).ifPresent(notes::add));
    }
    return notes;
  }

  private static void refuseRepeat(StayFile first, StayFile second) {
    if (first.deviceId().equals(second.deviceId())) {
      throw new BadInputException(
          "%s and %s hold the same samples; give each recording once"
              .formatted(first.name(), second.name()));
    }
    if (!Collections.disjoint(
        first.recording().signalHashes(), second.recording().signalHashes())) {
      throw new BadInputException(
          "%s and %s have the same samples of a signal, which would count twice; put --only after one of them"
              .formatted(first.name(), second.name()));
    }
  }

  private static void refuseMixed(StayFile first, StayFile second) {
    boolean simulated = first.upload().simulated();
    if (simulated != second.upload().simulated()) {
      throw new BadInputException(
          "%s is simulated and %s is not, so they are not one patient's"
              .formatted((simulated ? first : second).name(), (simulated ? second : first).name()));
    }
  }

  /** A long break may well be a wrong clock or zone, so it is told even where it is allowed. */
  private static Optional<String> breakBefore(List<StayFile> before, StayFile file, long gapUs) {
    StayFile last = Collections.max(before, Comparator.comparingLong(one -> one.span().endUs()));
    long breakUs = file.span().startUs() - last.span().endUs();
    String fact =
        "%s begins at %s, %s after the end of %s"
            .formatted(
                file.name(),
                Span.instant(file.span().startUs()),
                Progress.clock(breakUs),
                last.name());
    if (breakUs > gapUs) {
      throw new BadInputException(
          "%s; a break of over %s (%s) ends a stay, so correct a --start or analyze them apart"
              .formatted(fact, Progress.clock(gapUs), StaySettings.GAP_MIN.key()));
    }
    return breakUs >= NOTED_BREAK_US ? Optional.of(fact) : Optional.empty();
  }

  private static Optional<String> sensors(StayFile first, StayFile second) {
    String serial = first.source().serial();
    boolean overlap = first.span().overlaps(second.span());
    return serial.isEmpty()
            || !serial.equals(second.source().serial())
            || (!overlap && first.sensor().equals(second.sensor()))
        ? Optional.empty()
        : Optional.of(
            "%s and %s have the serial number %s but %s, so they count as two sensors"
                .formatted(
                    first.name(),
                    second.name(),
                    serial,
                    overlap ? "overlap in time" : "not the same firmware"));
  }
}
