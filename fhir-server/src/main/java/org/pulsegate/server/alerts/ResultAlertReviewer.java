package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.alerts.Walk;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.store.ResourceReader;

/**
 * Reviews the alerts on results that are being derived again for a corrected or withdrawn entry. It
 * runs before the results are evaluated, so that an alert which they still support is not raised a
 * second time.
 */
@ApplicationScoped
public class ResultAlertReviewer {
  /** An alert can begin this long before its evidence, because this is a rule's longest delay. */
  private static final long LOOK_BACK_US = 3600 * Span.SECOND_US;

  @Inject private AlertRepository alerts;
  @Inject private EntryRepository entries;
  @Inject private ResourceReader reader;
  @Inject private RuleResolver ruleResolver;
  @Inject private ResultAlertEvaluator results;
  @Inject private AlertService alertService;
  @Inject private AlertCorrector corrector;

  /**
   * Reviews a range of ticks whose results have just been stored.
   *
   * @param cuffs the readings up to a time of the episode, earliest first
   * @param caughtUp whether no later results wait to be derived again
   */
  public void review(
      Association association,
      long fromTick,
      long toTick,
      LongFunction<List<Entry.Cuff>> cuffs,
      boolean caughtUp) {
    if (!entries.areCorrected(association.id())) {
      return;
    }
    alerts.lock(association.id());
    Span span =
        new Span(Ticks.span(fromTick).startUs(), Ticks.span(toTick).startUs())
            .shifted(association.span().startUs());
    List<Rule> current = ruleResolver.paths(association).results();
    for (AlertRepository.Row row : alerts.of(association.id(), span.startUs() - LOOK_BACK_US)) {
      if (row.startUs() < span.startUs() - LOOK_BACK_US
          || row.startUs() >= span.endUs()
          || !alertService.stands(row)) {
        continue;
      }
      Observation alert = corrector.read(row);
      if (alert.getDerivedFrom().stream().noneMatch(this::followedAnEntry)) {
        continue;
      }
      Rule rule = AlertCorrector.ruleOf(row, alert, current);
      long fromUs = Math.min(row.startUs(), span.startUs());
      List<AlertRepository.Row> known = alerts.of(association.id(), fromUs - rule.reachUs());
      Optional<Spell> found =
          AlertEvidence.of(
              row,
              earlier ->
                  Walk.changes(
                      rule,
                      results.values(association, rule, fromUs, toTick, cuffs),
                      fromUs,
                      earlier),
              known);
      if (found.isPresent()) {
        boolean takesEnd =
            (caughtUp || !found.get().isOpen())
                && current.contains(rule)
                && AlertEvidence.hasRoom(row, found.get(), known);
        corrector.restate(row, rule, found.get(), takesEnd, span.endUs());
      } else if (caughtUp || row.endUs() <= span.endUs()) {
        corrector.retract(row);
      } else {
        // The results of the next turn may yet support the rest of it.
        corrector.moved(row, span.endUs());
      }
    }
    if (caughtUp) {
      entries.endCorrections(association.id());
    }
  }

  /**
   * Whether an alert's evidence has been replaced, and is an entry or a result that rests on one.
   */
  private boolean followedAnEntry(Reference evidence) {
    IdType id = new IdType(evidence.getReference());
    if (!id.hasVersionIdPart()) {
      return false;
    }
    int version = Integer.parseInt(id.getVersionIdPart());
    Optional<StoredResource> now = reader.find(id.getResourceType(), id.getIdPart(), null);
    return now.filter(stored -> stored.version() != version).isPresent()
        && Stream.concat(
                now.stream(), reader.find(id.getResourceType(), id.getIdPart(), version).stream())
            .anyMatch(
                stored ->
                    ResourceReader.derived(stored)
                        .map(found -> !found.result().entries().isEmpty())
                        .orElse(true));
  }
}
