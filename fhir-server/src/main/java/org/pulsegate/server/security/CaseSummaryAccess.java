package org.pulsegate.server.security;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.search.PageSizeLimit;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.mapping.CaseSummaryCodes;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;

/**
 * Hides case summaries from a caller who may not read all that they are made of. A scope for
 * DiagnosticReports alone would otherwise show a patient's results, alerts and name.
 */
final class CaseSummaryAccess {
  private CaseSummaryAccess() {}

  /** Whether any resource of a type can be hidden from a caller. */
  static boolean hidesAny(Caller caller, ResourceType type) {
    return type == ResourceType.DIAGNOSTIC_REPORT && !caller.mayReadStaysOf("");
  }

  /** What a search must add to the caller's limits. */
  static Stream<SearchQuery.Filter> filters(Caller caller, ResourceType type) {
    if (!hidesAny(caller, type)) {
      return Stream.empty();
    }
    SearchQuery.Filter others =
        new SearchQuery.Not(
            new SearchQuery.Tokens(
                "code", CaseSummaryCodes.REPORT.system(), CaseSummaryCodes.REPORT.code()));
    SearchQuery.Filter own = new SearchQuery.Tokens("patient", "Patient", caller.patientId());
    return Stream.of(
        caller.mayReadStaysOf(caller.patientId())
            ? new SearchQuery.Any(List.of(List.of(others), List.of(own)))
            : others);
  }

  /** Leaves out the versions that are hidden. Each is judged by the patient that it names. */
  static List<StoredResource> visible(
      Caller caller, ResourceType type, List<StoredResource> versions) {
    return !hidesAny(caller, type)
        ? versions
        : versions.stream()
            .filter(
                one ->
                    !one.id().startsWith(CaseSummaryCodes.ID_PREFIX)
                        || AuditRecorder.patients(type.type(), one).stream()
                            .allMatch(caller::mayReadStaysOf))
            .toList();
  }

  /** Reads on past the hidden versions, so that a page which is not full is still the last. */
  static List<StoredResource> visibleHistory(
      Caller caller,
      ResourceType type,
      HistoryRepository.Range range,
      Function<HistoryRepository.Range, List<StoredResource>> reader) {
    List<StoredResource> page = reader.apply(range);
    if (!hidesAny(caller, type)) {
      return page;
    }
    List<StoredResource> found = new ArrayList<>(visible(caller, type, page));
    while (!page.isEmpty()
        && found.size() < range.count()
        && PageSizeLimit.fitting(found, range.mostBytes()) == found.size()) {
      page =
          reader.apply(
              new HistoryRepository.Range(
                  range.type(),
                  range.id(),
                  range.time(),
                  range.currentOnly(),
                  range.newestFirst(),
                  page.get(page.size() - 1),
                  range.count(),
                  range.mostBytes()));
      found.addAll(visible(caller, type, page));
    }
    return found.stream().limit(range.count()).toList();
  }
}
