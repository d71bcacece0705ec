package org.pulsegate.server.hl7;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Corrections;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.DeviceCode;

/**
 * Works out which chunks to add so that the stored samples match what a kept message means under
 * the current code map. Once they are stored, a second run finds none.
 */
final class RemappingPlanner {
  /** Our revisions count up by one. A sender's are times, and so lie much further apart. */
  private static final long MOST_OWN_REVISIONS = 100;

  private final Function<Chunk, List<Chunk>> stored;
  private final List<Chunk> changes = new ArrayList<>();

  private RemappingPlanner(Function<Chunk, List<Chunk>> stored) {
    this.stored = stored;
  }

  /**
   * The chunks to add.
   *
   * @param meant the message's chunks by the map as it is
   * @param former its chunks under every code map that may have applied before
   * @param read all revisions that the store has of a chunk's signal at its start
   */
  static List<Chunk> changes(
      List<Chunk> meant, List<Chunk> former, Function<Chunk, List<Chunk>> read) {
    Function<Chunk, List<Chunk>> stored =
        chunk -> read.apply(chunk).stream().filter(one -> place(one).equals(place(chunk))).toList();
    RemappingPlanner planner = new RemappingPlanner(stored);
    // What was never stored, or has expired, does not come back.
    Set<Long> timesUs =
        Stream.concat(meant.stream(), former.stream())
            .filter(chunk -> hasSame(stored.apply(chunk), chunk))
            .map(chunk -> chunk.timeUs(0))
            .collect(Collectors.toSet());
    Map<String, List<Chunk>> before =
        former.stream().collect(Collectors.groupingBy(RemappingPlanner::place));
    Set<String> kept =
        meant.stream()
            .filter(chunk -> !isWithdrawal(chunk))
            .map(RemappingPlanner::place)
            .collect(Collectors.toSet());
    List<Chunk> stale = former.stream().filter(chunk -> !kept.contains(place(chunk))).toList();
    for (Chunk chunk : meant) {
      if (isWithdrawal(chunk)) {
        planner.keepWithdrawal(chunk);
      } else if (timesUs.contains(chunk.timeUs(0))) {
        planner.put(chunk, before.getOrDefault(place(chunk), List.of()));
      }
    }
    stale.forEach(planner::withdraw);
    return planner.changes;
  }

  private void keepWithdrawal(Chunk withdrawal) {
    if (Corrections.apply(stored.apply(withdrawal)).stream()
        .anyMatch(chunk -> chunk.revision() < withdrawal.revision())) {
      changes.add(withdrawal);
    }
  }

  private void put(Chunk chunk, List<Chunk> former) {
    List<Chunk> all = stored.apply(chunk);
    List<Chunk> standing = Corrections.apply(all);
    if (hasSame(standing, chunk) || isCorrectedBySender(chunk)) {
      return;
    }
    // A value of another message at the same time stays beside it.
    boolean replaces = !all.isEmpty() && standing.stream().allMatch(old -> hasSame(former, old));
    changes.add(chunk.revised(Math.max(chunk.revision(), latest(chunk) + (replaces ? 1 : 0))));
  }

  private void withdraw(Chunk chunk) {
    if (hasSame(Corrections.apply(stored.apply(chunk)), chunk)
        && !isCorrectedBySender(chunk)
        && changes.stream().noneMatch(other -> place(other).equals(place(chunk)))) {
      int[] missing = new int[chunk.size()];
      Arrays.fill(missing, Chunk.MISSING);
      changes.add(
          new Chunk(chunk.channel(), chunk.timeUs(0), 0, missing).revised(latest(chunk) + 1));
    }
  }

  private boolean isCorrectedBySender(Chunk chunk) {
    return latest(chunk) - chunk.revision() > MOST_OWN_REVISIONS;
  }

  private long latest(Chunk chunk) {
    return stored.apply(chunk).stream().mapToLong(Chunk::revision).max().orElse(0);
  }

  private static boolean isWithdrawal(Chunk chunk) {
    return new Corrections().standing(chunk).isEmpty();
  }

  private static String place(Chunk chunk) {
    return chunk.channel().key() + " " + chunk.timeUs(0);
  }

  private static boolean hasSame(List<Chunk> chunks, Chunk wanted) {
    return chunks.stream()
        .anyMatch(one -> one.timeUs(0) == wanted.timeUs(0) && values(one).equals(values(wanted)));
  }

  /** Values are compared as text, because a number may earlier have been stored as text. */
  private static List<String> values(Chunk chunk) {
    DeviceCode code = chunk.channel().code();
    return IntStream.range(0, chunk.size())
        .mapToObj(
            i ->
                chunk.count(i) == Chunk.MISSING
                    ? ""
                    : (code == null || code.text().isEmpty())
                        ? Decimals.plain(chunk.value(i))
                        : code.text().replaceFirst("^(\\d+)\\.0*$|^(\\d+\\.\\d*?[1-9])0+$", "$1$2"))
        .toList();
  }
}
