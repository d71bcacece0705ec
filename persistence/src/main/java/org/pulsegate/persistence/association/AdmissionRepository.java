package org.pulsegate.persistence.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/**
 * Who was in which bed, and which patients have been merged. Writers hold {@link
 * DeviceSessionRepository#lockAll}.
 */
@ApplicationScoped
public class AdmissionRepository {
  public static final String LAST_MERGE = "select coalesce(max(seq), 0) from patient_merge";

  /** What a movement is. */
  public enum Kind implements Named {
    ADMIT,
    TRANSFER,
    DISCHARGE,
    DEPART,
    ARRIVE,
    LEAVE,
    RETURN;

    /** Whether it is within the hospital, and leaves the assigned bed as it is. */
    public boolean isTracking() {
      return this == DEPART || this == ARRIVE;
    }
  }

  /** What an ADT event says of a visit. The bed is empty if the event names none. */
  public record Movement(
      String encounterId, Kind kind, long timeUs, String bed, boolean cancelled) {}

  /** A patient's time in one bed. A stay that has not ended ends at {@link Long#MAX_VALUE}. */
  public record BedStay(String bed, String patientId, String encounterId, Span span) {}

  @Inject private Sql sql;

  /**
   * Stores a movement. A repeat changes nothing, unless the movement was cancelled and has been
   * entered anew since.
   */
  public void add(String patientId, Movement movement, long recordedUs) {
    sql.update(
        "insert into movement (encounter_id, kind, time_us, bed, patient_id) values (?, ?, ?, ?, ?)"
            + " on conflict (encounter_id, kind, time_us, bed) do update set cancelled_us = null"
            + " where movement.cancelled_us < ?",
        movement.encounterId(),
        movement.kind().id(),
        movement.timeUs(),
        movement.bed(),
        patientId,
        recordedUs);
  }

  /** Notes a movement's account, and whether its place may be a room that patients share. */
  public void describe(Movement movement, String account, boolean roomOnly) {
    sql.update(
        "update movement set account = ?, room_only = ? where encounter_id = ? and kind = ? and"
            + " time_us = ? and bed = ?",
        account,
        roomOnly,
        movement.encounterId(),
        movement.kind().id(),
        movement.timeUs(),
        movement.bed());
  }

  /** A patient's visits under an account. */
  public List<String> encountersOf(String patientId, String account) {
    return sql.list(
        String.class,
        "select distinct encounter_id from movement where patient_id = ? and account = ? and"
            + " account <> ''",
        patientId,
        account);
  }

  /**
   * Moves a visit's movements to a patient and a visit. That visit may be the same one, or have
   * some of the movements already.
   */
  public void reassign(String encounterId, String toEncounterId, String toPatientId) {
    sql.update(
        """
        delete from movement m where encounter_id = ?1 and ?1 <> ?2 and exists (select 1 from movement
          where encounter_id = ?2 and kind = m.kind and time_us = m.time_us and bed = m.bed)
        """,
        encounterId,
        toEncounterId);
    sql.update(
        "update movement set encounter_id = ?, patient_id = ? where encounter_id = ?",
        toEncounterId,
        toPatientId,
        encounterId);
  }

  /**
   * Applies {@link MovementRules#cancellation} to a visit. Returns false if there is nothing to
   * cancel.
   *
   * @param recordedUs when the cancellation was entered
   */
  public boolean cancel(String encounterId, Kind kind, long recordedUs) {
    List<MovementRules.Stored> visit =
        sql.query(
            row ->
                new MovementRules.Stored(
                    row.getLong(1),
                    Named.parse(Kind.class, row.getString(2)),
                    row.getLong(3),
                    row.getObject(4, Long.class)),
            "select seq, kind, time_us, cancelled_us from movement where encounter_id = ? order by"
                + " time_us, seq",
            encounterId);
    MovementRules.Cancellation cancellation = MovementRules.cancellation(visit, kind, recordedUs);
    for (long seq : cancellation.seqs()) {
      sql.update(
          "update movement set cancelled_us = ? where encounter_id = ? and seq = ?",
          recordedUs,
          encounterId,
          seq);
    }
    return cancellation.found();
  }

  /** A patient's movements, earliest first, {@link MovementRules#inEffect as they take effect}. */
  public List<Movement> movements(String patientId) {
    return MovementRules.inEffect(recorded(patientId));
  }

  private List<Movement> recorded(String patientId) {
    return sql
        .rows(
            "select encounter_id, kind, time_us, bed, cancelled_us from movement where patient_id ="
                + " ? order by time_us, seq",
            patientId)
        .stream()
        .map(
            row ->
                new Movement(
                    row.get(0, String.class),
                    Named.parse(Kind.class, row.get(1, String.class)),
                    row.get(2, Long.class),
                    row.get(3, String.class),
                    row.get(4) != null))
        .toList();
  }

  /** Replaces a patient's stays, and returns the former ones. */
  public List<BedStay> replaceStays(String patientId, List<BedStay> stays) {
    List<BedStay> before =
        stays(
            "with gone as (delete from stay where patient_id = ? returning *) select * from gone",
            patientId);
    stays.forEach(
        stay ->
            sql.update(
                "insert into stay values (?, ?, ?, ?, ?)",
                stay.bed(),
                patientId,
                stay.encounterId(),
                stay.span().startUs(),
                stay.span().endUs()));
    return before;
  }

  /**
   * The stays in a bed that can bear on a span, earliest first. Whoever came last is in the bed, or
   * nobody, so a discharge that was never sent gives no later patient's samples to an earlier one.
   */
  public List<BedStay> inBed(String bed, Span span) {
    return stays(
        """
        select * from stay where bed = ?1 and start_us < ?3 and start_us >= coalesce(
          (select max(start_us) from stay where bed = ?1 and start_us <= ?2), ?2) order by start_us
        """,
        bed,
        span.startUs(),
        span.endUs());
  }

  /** The stays that overlap a span in a place that was named as a room, with no bed. */
  public List<BedStay> inRoom(String place, Span span) {
    return stays(
        """
        select * from stay s where bed = ?1 and start_us < ?3 and end_us > ?2 and exists (
          select 1 from movement m where m.encounter_id = s.encounter_id and m.bed = ?1 and room_only)
        """,
        place,
        span.startUs(),
        span.endUs());
  }

  /** A patient's stays in beds, earliest first. They never overlap. */
  public List<BedStay> bedStays(String patientId) {
    return stays("select * from stay where patient_id = ? order by start_us", patientId);
  }

  /** The bed that a patient is in now. */
  public Optional<String> bedOf(String patientId) {
    return stayOf(patientId).map(BedStay::bed);
  }

  /** A patient's stay in a bed that has not ended. */
  public Optional<BedStay> stayOf(String patientId) {
    return stays(
            "select * from stay where patient_id = ? and end_us = ? order by start_us desc",
            patientId,
            Long.MAX_VALUE)
        .stream()
        .findFirst();
  }

  /** The patient that an id now stands for. */
  public String survivor(String patientId) {
    return sql
        .list(String.class, "select survivor_id from patient_merge where retired_id = ?", patientId)
        .stream()
        .findFirst()
        .orElse(patientId);
  }

  /** A patient's id, and those that have been retired into it. */
  public List<String> idsOf(String patientId) {
    return Stream.concat(
            Stream.of(patientId),
            sql
                .list(
                    String.class,
                    "select retired_id from patient_merge where survivor_id = ?",
                    patientId)
                .stream())
        .toList();
  }

  /** A number that differs after each merge. */
  public long lastMerge() {
    return sql.query(row -> row.getLong(1), LAST_MERGE).get(0);
  }

  /** Retires one patient into another. Neither may have been retired before. */
  public void merge(String retiredId, String survivorId) {
    sql.update(
        "update patient_merge set survivor_id = ? where survivor_id = ?", survivorId, retiredId);
    sql.update("insert into patient_merge values (?, ?)", retiredId, survivorId);
    sql.update("update movement set patient_id = ? where patient_id = ?", survivorId, retiredId);
  }

  private List<BedStay> stays(String query, Object... values) {
    return sql.rows(query, values).stream()
        .map(
            row ->
                new BedStay(
                    row.get(0, String.class),
                    row.get(1, String.class),
                    row.get(2, String.class),
                    new Span(row.get(3, Long.class), row.get(4, Long.class))))
        .toList();
  }
}
