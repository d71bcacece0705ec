package org.pulsegate.server.api;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.Writer;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.Exports;
import org.pulsegate.persistence.History;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.access.Gate;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.search.Index;
import org.pulsegate.server.search.Served;
import org.pulsegate.server.search.Times;
import org.pulsegate.server.store.Reads;
import tools.jackson.databind.node.ObjectNode;

/**
 * Bulk Data {@code $export}. A job is only a time. Its files are read from the versions that were
 * current then, so they take no disk, never change, and outlast a restart.
 */
@ApplicationScoped
class Export {
  static final String NDJSON = "application/fhir+ndjson";

  private static final String STATUS = "$export-status";
  private static final String FILE = "$export-file";
  private static final String DELETED = "deleted-";
  private static final int PAGE = 1000;
  private static final Set<Served> OF_PATIENTS =
      EnumSet.of(
          Served.PATIENT,
          Served.OBSERVATION,
          Served.ENCOUNTER,
          Served.PROCEDURE,
          Served.DIAGNOSTIC_REPORT,
          Served.DEVICE,
          Served.PROVENANCE);

  /** A file that is ready to be sent. */
  interface File {
    void writeTo(Writer out) throws IOException;
  }

  @Inject private Exports exports;
  @Inject private Reads reads;
  @Inject private Gate gate;
  @Inject private Audit audit;

  static boolean isFile(Call call) {
    return call.method().equals("GET")
        && call.path().size() == 3
        && call.path().get(0).equals(FILE);
  }

  Answer answer(String method, Call call) {
    List<String> path = call.path();
    return switch (method + " " + path.get(0) + " " + path.size()) {
      case "GET $export 1", "POST $export 1" -> start(call.flattened(), false);
      case "GET " + STATUS + " 2" -> status(job(path.get(1), call), call);
      case "DELETE " + STATUS + " 2" -> {
        exports.remove(job(path.get(1), call).id());
        yield new Answer(202, null, Map.of());
      }
      default -> throw Refusal.notFound("/" + TextFiles.excerpt(String.join("/", path)));
    };
  }

  Answer start(Call call, boolean patientsOnly) {
    call.allowOnly("_outputFormat", "_since", "_type");
    if (!call.prefers("respond-async")) {
      throw Refusal.invalid("$export needs the header Prefer: respond-async");
    }
    if (!call.one("_outputFormat").orElse(NDJSON).matches("(application/(fhir[+ ])?)?ndjson")) {
      throw new Refusal(400, "not-supported", "the only _outputFormat is " + NDJSON);
    }
    List<String> offered =
        Stream.of(Served.values())
            .filter(
                served ->
                    patientsOnly ? OF_PATIENTS.contains(served) : served != Served.AUDIT_EVENT)
            .map(Served::type)
            .toList();
    List<String> asked =
        call.all("_type").stream()
            .flatMap(list -> Stream.of(list.split(",", -1)))
            .map(String::strip)
            .distinct()
            .toList();
    asked.stream()
        .filter(type -> !offered.contains(type) && !call.isLenient())
        .findFirst()
        .ifPresent(
            type -> {
              throw new Refusal(
                  400,
                  "not-supported",
                  "the type '"
                      + TextFiles.excerpt(type)
                      + "' is not exported here; these are: "
                      + String.join(", ", offered));
            });
    // What was changed after the time, to the millisecond, so that the last transactionTime misses
    // and repeats nothing.
    long sinceUs =
        call.one("_since")
            .map(text -> Times.given("_since", text, Index.zone()).startUs() + 1)
            .orElse(0L);
    List<String> types =
        offered.stream()
            .filter(
                type ->
                    asked.isEmpty()
                        ? call.caller().limits(Served.of(type), 's').isPresent()
                        : asked.contains(type))
            .toList();
    (types.isEmpty() ? offered : types)
        .forEach(type -> gate.limits(call.caller(), Served.of(type), 's'));
    UUID id =
        exports.start(
            call.caller().name(), call.url(call.parameters()), types, patientsOnly, sinceUs);
    return new Answer(202, null, Map.of("Content-Location", call.base() + "/" + STATUS + "/" + id));
  }

  File open(Call call) {
    Exports.Job job = job(call.path().get(1), call);
    String name = call.path().get(2).replaceFirst("\\.ndjson$", "");
    String type = name.replaceFirst("^" + DELETED, "");
    if (!job.ready() || type.isEmpty() || !job.types().contains(type)) {
      throw Refusal.notFound("the file " + TextFiles.excerpt(name));
    }
    gate.limits(call.caller(), Served.of(type), 's');
    audit.record(call.caller(), List.of(Deeds.of(call, 200, "")));
    return out -> {
      for (String table : tables(type)) {
        for (List<Stored> page = page(job, table, null);
            !page.isEmpty();
            page = page(job, table, page.get(page.size() - 1))) {
          List<Stored> sent =
              gate.within(
                  call.caller(),
                  Served.of(type),
                  's',
                  page.stream().filter(belongs(job, type, table, !name.equals(type))).toList());
          Set<String> patients =
              sent.stream()
                  .flatMap(version -> Audit.patients(type, version).stream())
                  .filter(call.seen()::add)
                  .collect(Collectors.toSet());
          audit.record(
              call.caller(),
              patients.isEmpty()
                  ? List.of()
                  : List.of(
                      new Audit.Entry(
                          Deed.EXPORT, 200, patients, "", "GET " + call.url(Map.of()), "")));
          for (Stored version : sent) {
            out.write(
                (version.isDeletion() ? deletion(type, version) : Reads.json(type, version))
                    + "\n");
          }
        }
      }
    };
  }

  private Answer status(Exports.Job job, Call call) {
    if (!job.ready()) {
      return new Answer(
          202, null, Map.of("X-Progress", "waiting for earlier writes to end", "Retry-After", "1"));
    }
    ObjectNode manifest =
        Json.object()
            .put("transactionTime", Fhir.text(job.time().endUs() - 1000))
            .put("request", job.request())
            .put("requiresAccessToken", true);
    Stream.of("output", "deleted", "error").forEach(manifest::putArray);
    String files = call.base() + "/" + FILE + "/" + job.id() + "/";
    for (String type : job.types().stream().filter(one -> !one.isEmpty()).toList()) {
      if (hasAny(job, type, false, call.caller())) {
        manifest
            .withArrayProperty("output")
            .addObject()
            .put("type", type)
            .put("url", files + type + ".ndjson");
      }
      if (job.time().startUs() > 0 && hasAny(job, type, true, call.caller())) {
        manifest
            .withArrayProperty("deleted")
            .addObject()
            .put("type", "Bundle")
            .put("url", files + DELETED + type + ".ndjson");
      }
    }
    return Answer.ok(Json.write(manifest)).with("Content-Type", "application/json;charset=UTF-8");
  }

  private boolean hasAny(Exports.Job job, String type, boolean deletions, Caller caller) {
    if (deletions) {
      return gate.limits(caller, Served.of(type), 's').isEmpty()
          && reads.hasDeletion(type, job.time());
    }
    for (String table : tables(type)) {
      for (List<Stored> page = page(job, table, null);
          !page.isEmpty();
          page = page(job, table, page.get(page.size() - 1))) {
        if (!gate.within(
                caller,
                Served.of(type),
                's',
                page.stream().filter(belongs(job, type, table, false)).toList())
            .isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }

  /** Each page is a transaction of its own, so a slow client holds nothing. */
  private List<Stored> page(Exports.Job job, String table, @Nullable Stored after) {
    return reads.versions(new History.Range(table, null, job.time(), true, false, after, PAGE));
  }

  private static List<String> tables(String type) {
    return type.equals(Served.PROVENANCE.type())
        ? List.of(type, Served.OBSERVATION.type())
        : List.of(type);
  }

  private static Predicate<Stored> belongs(
      Exports.Job job, String type, String table, boolean deletions) {
    return version ->
        version.isDeletion() == deletions
            && Reads.storedAs(type, version.id()).equals(table)
            && (deletions
                || !job.patientsOnly()
                || type.equals(Served.PATIENT.type())
                || Objects.requireNonNull(Served.of(table).parameters().get("patient"))
                    .isIn(Reads.render(table, version)));
  }

  private static String deletion(String type, Stored version) {
    ObjectNode bundle = Json.resource("Bundle").put("type", "transaction");
    bundle
        .putArray("entry")
        .addObject()
        .putObject("request")
        .put("method", "DELETE")
        .put("url", type + "/" + version.id());
    return Json.write(bundle);
  }

  private Exports.Job job(String id, Call call) {
    return Optional.of(id)
        .filter(text -> text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
        .flatMap(text -> exports.find(UUID.fromString(text), call.caller().name()))
        .orElseThrow(() -> Refusal.notFound("the export " + TextFiles.excerpt(id)));
  }
}
