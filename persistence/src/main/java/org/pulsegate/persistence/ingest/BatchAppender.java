package org.pulsegate.persistence.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.PatientSettingRepository;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.samples.ChunkRepository;

/**
 * Appends the batches of many devices in a few statements, where it is known already whose they
 * are. That knowledge is a token, which whatever could change the answer must {@link #end}.
 */
@ApplicationScoped
public class BatchAppender {
  /** A device's open association, for as long as the token stands. */
  public record Lease(String deviceId, long associationId, long token) {}

  /**
   * What the alerts of a granted association are waiting for.
   *
   * @param unsettled whether earlier samples have yet to be watched, or an episode to be told
   */
  public record Standing(boolean unsettled, Set<String> openTracks) {}

  /**
   * More samples of a granted device.
   *
   * @param unsentUs as {@link SpoolRepository#note} takes it
   */
  public record Append(
      Lease grant, UUID stream, long sequence, String sha256, List<Chunk> chunks, long unsentUs) {
    Span span() {
      return chunks.stream().map(Chunk::span).reduce(Span::hull).orElseThrow();
    }
  }

  @Inject private Sql sql;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private PatientSettingRepository settings;
  @Inject private ChunkRepository chunks;
  @Inject private SpoolRepository spools;

  /**
   * Nothing while the patient's settings are being changed. The caller holds {@link
   * DeviceSessionRepository#lockDevice}, and reads those settings only after this.
   */
  public Optional<Lease> begin(Association association) {
    if (!settings.tryHold(association.patientId())) {
      return Optional.empty();
    }
    long token = UUID.randomUUID().getLeastSignificantBits();
    sql.execute(
        "insert into steady values (?, ?, ?) on conflict (device_id) do update set (patient_id,"
            + " token) = (excluded.patient_id, excluded.token)",
        association.deviceId(),
        association.patientId(),
        token);
    return Optional.of(new Lease(association.deviceId(), association.id(), token));
  }

  /** The caller holds a lock of {@link DeviceSessionRepository}. */
  public void end(String deviceId) {
    sql.execute("delete from steady where device_id = ?", deviceId);
  }

  /**
   * The caller holds {@link DeviceSessionRepository#holdStill} and {@link
   * PatientSettingRepository#lock}.
   */
  public void endFor(String patientId) {
    sql.execute("delete from steady where patient_id = ?", patientId);
  }

  /** Locks the devices that nobody else is writing, and gives those whose grants still stand. */
  public Map<Lease, Standing> lock(List<Lease> wanted) {
    Set<String> locked =
        deviceSessions.tryLockDevices(wanted.stream().map(Lease::deviceId).toList());
    List<Lease> grants = wanted.stream().filter(one -> locked.contains(one.deviceId())).toList();
    // One statement is one snapshot, so it sees either a watcher's work or what that has raised.
    return sql
        .query(
            row ->
                Map.entry(
                    grants.get(row.getInt(1) - 1),
                    new Standing(
                        row.getBoolean(2),
                        Set.copyOf(List.of((String[]) row.getArray(3).getArray())))),
            """
            select place, (select true from watch where association_id = given.id limit 1) or undecided, coalesce(tracks, '{}')
            from unnest(?, ?, ?) with ordinality given (device_id, id, token, place),
              lateral (select array_agg(track) as tracks, bool_or(audience = 'undecided') as undecided
                from alert where association_id = given.id and settled_us = 9223372036854775807) open
            where token = (select token from steady where device_id = given.device_id)
            """,
            Sql.texts(grants, Lease::deviceId),
            grants.stream().mapToLong(Lease::associationId).toArray(),
            grants.stream().mapToLong(Lease::token).toArray())
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /**
   * Stores at most one batch for each locked grant, and gives those that were new.
   *
   * @param watched whether a batch is to be held against the alert rules
   */
  public Set<Lease> append(List<Append> given, Predicate<Append> watched) {
    Set<String> fresh =
        Set.copyOf(
            sql.query(
                row -> row.getString(1),
                "insert into batch select stream, sequence, decode(hex, 'hex') from unnest(cast(?"
                    + " as uuid[]), ?, ?) given (stream, sequence, hex) order by 1, 2 on conflict"
                    + " do nothing returning encode(sha256, 'hex')",
                Sql.texts(given, Append::stream),
                given.stream().mapToLong(Append::sequence).toArray(),
                Sql.texts(given, Append::sha256)));
    List<Append> added = given.stream().filter(one -> fresh.contains(one.sha256())).toList();
    chunks.add(
        added.stream().collect(Collectors.toMap(one -> one.grant().deviceId(), Append::chunks)));
    spools.note(
        added.stream().collect(Collectors.toMap(one -> one.grant().deviceId(), Append::unsentUs)));
    // A change that waits says all that a later one would. Its lock keeps a worker from taking it
    // before these samples can be seen.
    sql.execute(
        """
        with given as (select id, least(from_us, (select end_us from association a where a.id = g.id)) as from_us, from_us as own_us, until_us, watched
          from unnest(?, ?, ?, ?) g (id, from_us, until_us, watched)),
        grown as (update association a set end_us = greatest(end_us, until_us), arrived_us = %s
          from given where a.id = given.id and a.id = any(array(select id from given)) returning sighting_id, end_us),
        seen as (update sighting s set end_us = greatest(s.end_us, grown.end_us)
          from grown where s.id = sighting_id and s.id = any(array(select sighting_id from grown))),
        changed as (insert into change select id, from_us, true from given where (
          select 1 from change c where association_id = given.id and samples and c.from_us <= given.from_us limit 1 for share skip locked) is null)
        insert into watch select id, own_us from given where watched
        """
            .formatted(Sql.NOW_US),
        added.stream().mapToLong(one -> one.grant().associationId()).toArray(),
        added.stream().mapToLong(one -> one.span().startUs()).toArray(),
        added.stream().mapToLong(one -> one.span().endUs()).toArray(),
        added.stream().map(watched::test).toArray(Boolean[]::new));
    return added.stream().map(Append::grant).collect(Collectors.toSet());
  }
}
