package org.pulsegate.persistence.db;

import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;

/** The table of the chunks that start in one month of UTC. */
public record ChunkPartition(YearMonth month) {
  public static Optional<ChunkPartition> named(String table) {
    return table.matches("chunk_\\d{4}_(0[1-9]|1[0-2])")
        ? Optional.of(new ChunkPartition(YearMonth.parse(table.substring(6).replace('_', '-'))))
        : Optional.empty();
  }

  public String name() {
    return "chunk_" + month.toString().replace('-', '_');
  }

  public Span span() {
    return new Span(startUs(month), startUs(month.plusMonths(1)));
  }

  /** Unlike CREATE ... PARTITION OF, attaching does not wait for readers and writers. */
  public List<String> creation() {
    return List.of(
        "create table " + name() + " (like chunk including all)",
        "alter table chunk attach partition "
            + name()
            + " for values from ("
            + span().startUs()
            + ") to ("
            + span().endUs()
            + ")");
  }

  private static long startUs(YearMonth month) {
    return Span.micros(month.atDay(1).atStartOfDay().toInstant(ZoneOffset.UTC));
  }
}
