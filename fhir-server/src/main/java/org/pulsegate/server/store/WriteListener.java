package org.pulsegate.server.store;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.search.StoredResource;

/**
 * Is told of new versions of resources inside the transaction that writes them, so what it stores
 * commits or rolls back with them. An exception fails the write.
 */
public interface WriteListener {
  /**
   * Receives the ids of resources of one type that have just been given a new version.
   *
   * @param patientId the patient whom all of them are about; null if that is not known
   */
  void written(String type, List<String> ids, @Nullable String patientId);

  /**
   * Receives an alert that may concern more destinations now, but is no news to those that have had
   * it.
   */
  void alertWidened(String id);

  /** Receives a version of an alert that differs only in its Encounter, and so must page nobody. */
  void alertRelabelled(StoredResource alert);
}
