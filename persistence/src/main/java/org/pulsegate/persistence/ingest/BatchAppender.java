package org.pulsegate.persistence.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.AssociationRepository.Extension;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.LeaseRepository.Lease;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.samples.ChunkRepository;

/**
 * Appends the batches of many devices that have an attribution lease.
 *
 * <p>This uses JDBC with arrays, so that a group takes the same few statements however many beds
 * are in it. docs/performance.md has what 500 and 900 beds cost this way. The same work with
 * entities has not been measured.
 */
@ApplicationScoped
public class BatchAppender {
  /**
   * The state of the alerts of a leased association.
   *
   * @param unsettled whether earlier samples have yet to be checked against the rules, or it is not
   *     yet decided who is told of an open alert
   * @param openTracks the tracks on which an alert is open
   */
  public record AlertState(boolean unsettled, Set<String> openTracks) {}

  /**
   * A batch of a device that has a lease.
   *
   * @param unsentUs as {@link SpoolRepository#note} takes it
   */
  public record Append(
      Lease lease, UUID stream, long sequence, String sha256, List<Chunk> chunks, long unsentUs) {
    Span span() {
      return chunks.stream().map(Chunk::span).reduce(Span::hull).orElseThrow();
    }
  }

  @Inject private Sql sql;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private SpoolRepository spools;

  /**
   * Locks the devices that nobody else is writing, and returns the leases among them that still
   * stand.
   */
  public Map<Lease, AlertState> lock(List<Lease> wanted) {
    Set<String> locked =
        deviceSessions.tryLockDevices(wanted.stream().map(Lease::deviceId).toList());
    List<Lease> leases = wanted.stream().filter(one -> locked.contains(one.deviceId())).toList();
    // One statement reads one snapshot, so it sees either the queued work of the alert worker or
    // the alerts that this work has raised.
    return sql
        .query(
            row ->
                Map.entry(
                    leases.get(row.getInt(1) - 1),
                    new AlertState(
                        row.getBoolean(2),
                        Set.copyOf(List.of((String[]) row.getArray(3).getArray())))),
            """
            select place, (select true from watch where association_id = given.id limit 1) or undecided, coalesce(tracks, '{}')
            from unnest(?, ?, ?) with ordinality given (device_id, id, token, place),
              lateral (select array_agg(track) as tracks, bool_or(audience = 'undecided') as undecided
                from alert where association_id = given.id and settled_us = 9223372036854775807) open
            where token = (select token from steady where device_id = given.device_id)
            """,
            Sql.texts(leases, Lease::deviceId),
            leases.stream().mapToLong(Lease::associationId).toArray(),
            leases.stream().mapToLong(Lease::token).toArray())
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /**
   * Stores at most one batch for each lease that {@link #lock} returned. Returns the leases whose
   * batches were new.
   *
   * @param watched whether a batch is to be checked against the alert rules
   */
  public Set<Lease> append(List<Append> given, Predicate<Append> watched) {
    Set<String> newHashes =
        Set.copyOf(
            sql.query(
                row -> row.getString(1),
                "insert into batch select stream, sequence, decode(hex, 'hex') from unnest(cast(?"
                    + " as uuid[]), ?, ?) given (stream, sequence, hex) order by 1, 2 on conflict"
                    + " do nothing returning encode(sha256, 'hex')",
                Sql.texts(given, Append::stream),
                given.stream().mapToLong(Append::sequence).toArray(),
                Sql.texts(given, Append::sha256)));
    List<Append> added = given.stream().filter(one -> newHashes.contains(one.sha256())).toList();
    chunks.add(
        added.stream().collect(Collectors.toMap(one -> one.lease().deviceId(), Append::chunks)));
    spools.note(
        added.stream().collect(Collectors.toMap(one -> one.lease().deviceId(), Append::unsentUs)));
    associations.extendAll(
        added.stream()
            .map(one -> new Extension(one.lease(), one.span(), watched.test(one)))
            .toList());
    return added.stream().map(Append::lease).collect(Collectors.toSet());
  }
}
