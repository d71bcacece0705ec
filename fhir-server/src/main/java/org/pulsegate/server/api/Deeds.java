package org.pulsegate.server.api;

import java.util.List;
import java.util.Set;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.search.Served;

/** A call as an entry of the audit trail. */
final class Deeds {
  private Deeds() {}

  /** The detail is empty for a success. */
  static Audit.Entry of(Call call, int status, String detail) {
    List<String> path = call.path();
    Set<String> patients = Audit.named(path, call.parameters());
    patients.addAll(call.seen());
    Deed deed = deed(call);
    boolean ofOne =
        path.size() > 1 && Served.find(path.get(0)).isPresent() && Ids.isFhirId(path.get(1));
    boolean plain = status < 400 && (deed == Deed.READ || deed == Deed.VREAD);
    return new Audit.Entry(
        deed,
        status,
        patients,
        !ofOne ? "" : String.join("/", plain ? path : path.subList(0, 2)),
        plain ? "" : call.method() + " " + call.url(call.parameters()),
        detail);
  }

  private static Deed deed(Call call) {
    List<String> path = call.path();
    if (path.isEmpty() || Change.isOne(call)) {
      return path.isEmpty()
          ? Deed.TRANSACTION
          : call.method().equals("POST")
              ? Deed.CREATE
              : call.method().equals("PUT") ? Deed.UPDATE : Deed.DELETE;
    }
    if (path.stream().anyMatch(segment -> segment.startsWith("$"))) {
      return path.stream().anyMatch(segment -> segment.startsWith("$export"))
          ? Deed.EXPORT
          : Deed.OPERATION;
    }
    if (path.contains("_history")) {
      return path.size() == 2
          ? Deed.HISTORY_TYPE
          : path.size() == 3 ? Deed.HISTORY_INSTANCE : Deed.VREAD;
    }
    return path.size() == 1 || path.contains("_search") ? Deed.SEARCH_TYPE : Deed.READ;
  }
}
