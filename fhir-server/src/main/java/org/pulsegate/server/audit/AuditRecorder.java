package org.pulsegate.server.audit;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.persistence.audit.AuditLog;
import org.pulsegate.persistence.db.BodyFormat;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;

/** Adds to the audit trail, within the caller's transaction if there is one. */
@ApplicationScoped
public class AuditRecorder {
  /** The name of a request attribute that holds the set of patients its response is about. */
  public static final String PATIENTS = "pulsegate.patients";

  private static final Pattern SECRET =
      Pattern.compile("(?i)([?&][^=&]*(token|assertion|secret|password)[^=&]*=)[^&]*");
  private static final int LONGEST_TEXT = 8000;

  /**
   * Something that was done or refused. Each of its patients gets an event of their own.
   *
   * @param status an HTTP status
   * @param entity the resource, if there is one
   * @param query the request
   */
  public record Entry(
      AuditAction action,
      int status,
      Set<String> patients,
      String entity,
      String query,
      String detail) {}

  @Inject private AuditLog log;

  /** The method and the URL. */
  public static String line(HttpServletRequest request) {
    return request.getMethod()
        + " "
        + request.getRequestURI()
        + (request.getQueryString() == null ? "" : "?" + request.getQueryString());
  }

  /**
   * The patients that a request names, those in its {@link #PATIENTS} attribute, and one other,
   * which may be empty.
   */
  public static Set<String> patients(HttpServletRequest request, String other) {
    Set<String> found =
        named(
            QueryString.segments(Objects.toString(request.getPathInfo(), "")),
            QueryString.read(Objects.toString(request.getQueryString(), "")));
    Stream.concat(
            Stream.of(other),
            request.getAttribute(PATIENTS) instanceof Set<?> noted
                ? noted.stream().map(String::valueOf)
                : Stream.empty())
        .filter(Ids::isFhirId)
        .forEach(found::add);
    return found;
  }

  /** The patients that a FHIR request asks about, whether or not it finds anything. */
  public static Set<String> named(List<String> path, Map<String, List<String>> parameters) {
    boolean ofPatients = !path.isEmpty() && path.get(0).equals("Patient");
    return Stream.concat(
            path.stream().skip(1).limit(ofPatients ? 1 : 0),
            (ofPatients
                    ? Stream.of("_id")
                    : Stream.of("patient", "subject", "subject:Patient", "patient:Patient"))
                .flatMap(name -> parameters.getOrDefault(name, List.of()).stream())
                .flatMap(list -> Stream.of(list.split(",", -1))))
        .map(text -> text.replaceFirst("^(.*/)?Patient/", ""))
        .filter(Ids::isFhirId)
        .limit(100)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** The patients that a stored resource is about: those it refers to, and a Patient itself. */
  public static Set<String> patients(String type, StoredResource stored) {
    Set<String> found = BodyFormat.of(stored.body()).patients(stored.body());
    if (type.equals("Patient")) {
      found.add(stored.id());
    }
    return found;
  }

  /** Records a success. The patient and the entity may be empty. */
  public void note(
      Caller caller, AuditAction action, String patientId, String entity, String detail) {
    record(
        caller,
        List.of(
            new Entry(
                action,
                200,
                patientId.isEmpty() ? Set.of() : Set.of(patientId),
                entity,
                "",
                detail)));
  }

  public void record(Caller caller, List<Entry> entries) {
    log.add(entries.stream().flatMap(entry -> rows(caller, entry).stream()).toList());
  }

  /** One row for each of the entry's patients, or a single row if it has none. */
  static List<AuditLog.Row> rows(Caller caller, Entry entry) {
    String role = caller.scopes().isEmpty() && caller.role() == Role.APP ? "" : caller.role().id();
    boolean succeeded = entry.status() < 400;
    String outcome = succeeded ? "0" : entry.status() < 500 ? "4" : "8";
    String query =
        printable(
            entry.query().contains("=")
                ? SECRET.matcher(entry.query()).replaceAll("$1...")
                : entry.query());
    String detail =
        printable(succeeded ? entry.detail() : (entry.status() + " " + entry.detail()).strip());
    return (entry.patients().isEmpty() ? Stream.of("") : entry.patients().stream())
        .map(
            patient ->
                new AuditLog.Row(
                    entry.action().id(),
                    outcome,
                    caller.name(),
                    role,
                    caller.address(),
                    patient,
                    entry.entity(),
                    query,
                    detail))
        .toList();
  }

  private static String printable(String text) {
    return text.isEmpty()
        ? text
        : text.substring(0, Math.min(text.length(), LONGEST_TEXT))
            .replaceAll("[\\p{Cc}\\p{Cs}\\uFFFE\\uFFFF]", " ");
  }
}
