package org.pulsegate.persistence.fhir;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.List;
import java.util.UUID;
import org.hibernate.annotations.Formula;
import org.hibernate.annotations.Generated;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;

/** A bulk export, and the span of time in which its versions were written. */
@Entity
@Table(name = "export")
class ExportJobEntity {

  @Id UUID id;
  String owner;
  String request;

  /** Resource types, joined by commas. */
  String types;

  boolean patientsOnly;
  long sinceUs;
  long untilUs;

  /** The id of the transaction that started the export. */
  @Generated(sql = "pg_current_xact_id()")
  @Nullable String horizon;

  /** Whether the horizon's transaction and all earlier ones had ended when this was read. */
  @Formula("pg_snapshot_xmin(pg_current_snapshot()) > horizon")
  boolean ready;

  ExportJobEntity() {}

  ExportJobEntity(
      String owner,
      String request,
      List<String> types,
      boolean patientsOnly,
      long sinceUs,
      long untilUs) {
    id = UUID.randomUUID();
    this.owner = owner;
    this.request = request;
    this.types = String.join(",", types);
    this.patientsOnly = patientsOnly;
    this.sinceUs = sinceUs;
    this.untilUs = untilUs;
  }

  ExportJobRepository.Job toJob() {
    return new ExportJobRepository.Job(
        id,
        request,
        List.of(types.split(",", -1)),
        patientsOnly,
        new Span(sinceUs, untilUs),
        ready);
  }
}
