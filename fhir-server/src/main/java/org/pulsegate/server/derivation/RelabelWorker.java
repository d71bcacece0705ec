package org.pulsegate.server.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import org.pulsegate.persistence.derivation.RelabelQueue;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings the Encounter of alerts and entries in line after an ADT event. These belong to a patient,
 * who may have no association and so no cursor. Each gets a transaction of its own, so that no
 * alert waits for more than one write, and doing one twice changes nothing.
 */
@ApplicationScoped
class RelabelWorker {
  private static final Logger LOG = LoggerFactory.getLogger(RelabelWorker.class);

  @Inject private RelabelQueue queue;
  @Inject private ResourceWriter writer;

  /** Works off what is due. Returns false if nothing could be finished. */
  boolean takeTurn() {
    boolean worked = false;
    for (RelabelQueue.Records records : queue.due()) {
      try {
        worked |= relabel(records);
      } catch (RuntimeException e) {
        if (!RetryPolicy.setsAside(e)) {
          throw e;
        }
        LOG.error("Naming the encounter of a patient's alerts failed; it will be tried again", e);
        queue.postpone(records, RetryPolicy.SET_ASIDE);
      }
    }
    return worked;
  }

  private boolean relabel(RelabelQueue.Records records) {
    Optional<List<String>> references = queue.references(records);
    references.ifPresent(
        all -> {
          all.stream()
              .map(reference -> reference.split("/", 2))
              .forEach(name -> writer.relabel(name[0], name[1]));
          queue.finish(records);
        });
    return references.isPresent();
  }
}
