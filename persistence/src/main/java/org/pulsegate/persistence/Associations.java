package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;

/** Whose samples are whose. Callers hold {@link #lockDevice} while they decide and change that. */
@ApplicationScoped
public class Associations {
  @Inject private Sql sql;
  @Inject private WorkQueue queue;
  @Inject private Entries entries;

  public void lockDevice(String deviceId) {
    sql.lock("samples of " + deviceId);
  }

  public Association get(long id) {
    return Objects.requireNonNull(sql.entities().find(Association.class, id));
  }

  /** The device's last association that starts before a time. Their ranges never overlap. */
  public Optional<Association> latest(String deviceId, long beforeUs) {
    return sql
        .entities()
        .createQuery(
            "select a from Association a where a.deviceId = ?1 and a.startUs < ?2 order by"
                + " a.startUs desc",
            Association.class)
        .setParameter(1, deviceId)
        .setParameter(2, beforeUs)
        .setMaxResults(1)
        .getResultList()
        .stream()
        .findFirst();
  }

  /** The recordings that hold any of some signals, by their hashes. */
  public List<Association> holding(List<String> signalHashes) {
    Where where = new Where().andIn("sha256", signalHashes);
    return sql.list(
        Association.class,
        "select * from association where id in (select association_id from recorded_signal where "
            + where.text()
            + ") order by id",
        where.values());
  }

  public void recordSignals(Association recording, List<String> signalHashes) {
    signalHashes.forEach(
        hash -> sql.update("insert into recorded_signal values (?, ?)", hash, recording.id()));
  }

  public void add(Association association) {
    // An entry written meanwhile either sees this association, or is seen by its first derivation.
    entries.lock(association.patientId());
    association.receive(association.span().endUs(), sql.nowUs());
    sql.entities().persist(association);
    queue.enrol(association);
  }

  /** Notes that samples were stored for an association, and extends it to hold them. */
  public void received(Association association, Span samples) {
    association.receive(samples.endUs(), sql.nowUs());
    queue.changed(association.id(), samples.startUs(), true);
  }
}
