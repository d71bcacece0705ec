package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/** Every assignment ever made. None is changed: a later one replaces what it overlaps. */
@ApplicationScoped
public class AssignmentRepository {
  @Inject private Sql sql;

  public void add(Assignment made) {
    sql.update(
        "insert into assignment (device_id, start_us, end_us, kind, target, made_us, reason,"
            + " made_by) values (?, ?, ?, ?, ?, ?, ?, ?)",
        made.deviceId(),
        made.span().startUs(),
        made.span().endUs(),
        made.kind().id(),
        made.target(),
        made.madeUs(),
        made.reason(),
        made.madeBy());
  }

  /** Those of a device that overlap a span, latest made first. */
  public List<Assignment> of(String deviceId, Span span) {
    return sql
        .rows(
            "select start_us, end_us, kind, target, made_us, reason, made_by from assignment where"
                + " device_id = ? and start_us < ? and end_us > ? order by id desc",
            deviceId,
            span.endUs(),
            span.startUs())
        .stream()
        .map(
            row ->
                new Assignment(
                    deviceId,
                    new Span(row.get(0, Long.class), row.get(1, Long.class)),
                    Named.parse(Assignment.Kind.class, row.get(2, String.class)),
                    row.get(3, String.class),
                    row.get(4, Long.class),
                    row.get(6, String.class),
                    row.get(5, String.class)))
        .toList();
  }
}
