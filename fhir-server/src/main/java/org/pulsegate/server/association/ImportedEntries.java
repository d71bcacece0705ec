package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResourceWriter;

/** The cuff readings and events that came with a recording, as resources of its patient. */
@ApplicationScoped
public class ImportedEntries {
  @Inject private EntryRepository entries;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;

  /**
   * Stores a recording's entries, and marks any that it no longer has as entered in error. Tells
   * whether anything changed.
   */
  public boolean replace(Association association, List<Entry> given) {
    Set<String> surplus =
        new TreeSet<>(entries.givenWith(association.patientId(), association.id()));
    boolean changed = false;
    for (Resource resource :
        EntryMapper.givenWith(ResourceRegistrar.resultContext(association), given)) {
      surplus.remove(resource.fhirType() + "/" + resource.getIdPart());
      changed |= writer.put(resource, association.id()).changed();
    }
    surplus.forEach(reference -> withdraw(reference, association));
    return changed || !surplus.isEmpty();
  }

  /**
   * Gives a recording's entries a version under the survivor of a merge. The results go on citing
   * the versions that stated them, so nothing is derived again.
   */
  void merge(Association association, String retiredId) {
    for (String reference : new TreeSet<>(entries.givenWith(retiredId, association.id()))) {
      IdType id = new IdType(reference);
      writer.relabel(id.getResourceType(), id.getIdPart(), association.patientId());
    }
    entries.refile(retiredId, association.id(), association.patientId());
  }

  /** Withdraws a recording's entries from the wrong patient, and states them for the right one. */
  void correct(Association association, String wrongId) {
    for (String reference : new TreeSet<>(entries.givenWith(wrongId, association.id()))) {
      Resource entry = read(reference);
      withdraw(reference, association);
      entry.setProperty("subject", new Reference("Patient/" + association.patientId()));
      entry.setProperty("encounter", new Reference());
      writer.put(entry, association.id());
    }
  }

  void withdraw(String reference, Association association) {
    Resource mistaken = read(reference);
    mistaken.setProperty("status", new CodeType("entered-in-error"));
    writer.put(mistaken, association.id());
  }

  private Resource read(String reference) {
    IdType id = new IdType(reference);
    return reader.read(id.getResourceType(), id.getIdPart(), null).orElseThrow();
  }
}
