package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.hl7.CodeMap;
import org.pulsegate.persistence.hl7.Hl7CodeRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;

/**
 * Reads and edits the code map. It is read for each message, so every node obeys an edit at once.
 */
@ApplicationScoped
public class CodeMapService {
  /** How many of the entries that were replaced or removed can have their values taken back. */
  private static final int MOST_RETIRED = 100;

  @Inject private Hl7CodeRepository codes;
  @Inject private AuditRecorder audit;

  @Transactional
  public Hl7CodeRepository.Mapping put(CodeMap.Entry given, Caller by) {
    CodeMap.Entry entry = given.checked();
    Hl7CodeRepository.Mapping added =
        codes.put(
            new Hl7CodeRepository.Key(entry.sender(), entry.code(), entry.unit()),
            entry.quantity(),
            entry.readAs());
    note(by, "set", added);
    return added;
  }

  /** Removes an entry and returns it; empty if there is no such entry. */
  @Transactional
  public Optional<Hl7CodeRepository.Mapping> remove(long id, Caller by) {
    Optional<Hl7CodeRepository.Mapping> removed = codes.retire(id);
    removed.ifPresent(entry -> note(by, "removed", entry));
    return removed;
  }

  CodeMap of(String sender) {
    return new CodeMap(codes.of(sender).stream().map(CodeMapService::entry).toList());
  }

  /** The entries by which a sender's messages may once have been read. */
  List<CodeMap.Entry> retired(String sender) {
    return codes.retired(sender, MOST_RETIRED).stream()
        .map(CodeMapService::entry)
        .distinct()
        .toList();
  }

  private static CodeMap.Entry entry(Hl7CodeRepository.Mapping row) {
    return new CodeMap.Entry(row.sender(), row.code(), row.unit(), row.quantity(), row.readAs());
  }

  private void note(Caller by, String what, Hl7CodeRepository.Mapping entry) {
    audit.note(
        by,
        AuditAction.SETTINGS,
        "",
        "",
        "HL7 code map entry %d %s: sender '%s', code '%s', unit '%s' means %s%s"
            .formatted(
                entry.id(),
                what,
                entry.sender(),
                entry.code(),
                entry.unit(),
                entry.quantity(),
                entry.readAs().isEmpty() ? "" : " in " + entry.readAs()));
  }
}
