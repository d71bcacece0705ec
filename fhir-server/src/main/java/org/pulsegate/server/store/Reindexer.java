package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.persistence.ObservationSearch;
import org.pulsegate.persistence.Observations;
import org.pulsegate.persistence.Page;
import org.pulsegate.persistence.Resources;
import org.pulsegate.persistence.Search;
import org.pulsegate.server.search.Index;
import org.pulsegate.server.search.Served;

/** Indexes what is stored anew, when that was done by another release or for another zone. */
@ApplicationScoped
public class Reindexer {
  private static final int PAGE = 1000;

  @Inject private Resources resources;
  @Inject private Observations observations;
  @Inject private ObservationSearch observationSearch;

  /** All or nothing. Another node that starts meanwhile waits. */
  @Transactional
  public void catchUp() {
    if (resources.indexVersion().equals(Index.version())) {
      return;
    }
    for (Served served : Served.values()) {
      List<String> after = null;
      do {
        Search search =
            new Search(
                List.of(), List.of(new Search.Sort(Search.ID, false, false)), after, PAGE, false);
        Page page =
            served == Served.OBSERVATION
                ? observationSearch.search(search)
                : resources.search(served.type(), search);
        if (served == Served.OBSERVATION) {
          observations.update(
              page.results().stream()
                  .map(
                      stored ->
                          new Observations.Row(
                              stored,
                              Index.facets((Observation) Reads.render(served.type(), stored), ""),
                              null))
                  .toList());
        } else {
          page.results()
              .forEach(
                  stored ->
                      resources.put(
                          served.type(),
                          stored,
                          Index.tokens(Reads.render(served.type(), stored), "")));
        }
        after = page.next();
      } while (after != null);
    }
    resources.setIndexVersion(Index.version());
  }
}
