package org.pulsegate.server.summary;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.derivation.EntryRepository.StoredEntry;
import org.pulsegate.server.config.SummarySettings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.summary.CaseSummary.Trend;
import org.pulsegate.server.summary.CaseSummary.Value;

/**
 * Makes a case summary from what is stored. It does no I/O, and the order in which it is given the
 * results does not matter. It takes them one by one, because a long stay has millions.
 */
final class CaseSummaryBuilder {
  /** The quantities that it has a use for. Some only tell which device fed a signal. */
  static final List<Quantity> QUANTITIES =
      List.of(
          Quantity.HEART_RATE,
          Quantity.PULSE_RATE,
          Quantity.SPO2,
          Quantity.BLOOD_PRESSURE,
          Quantity.BODY_TEMPERATURE,
          Quantity.BIS,
          Quantity.ETCO2,
          Quantity.RESPIRATORY_RATE,
          Quantity.BLOOD_PRESSURE_ESTIMATE,
          Quantity.ANESTHESIA_DEPTH,
          Quantity.ANESTHESIA_DEPTH_EEG,
          Quantity.RECOVERY,
          Quantity.ODI3,
          Quantity.ODI4,
          Quantity.T90,
          Quantity.VASCULAR_AGE);

  private static final Map<Quantity, Trend> DRAWN =
      Map.of(
          Quantity.ANESTHESIA_DEPTH,
          Trend.DEPTH,
          Quantity.ANESTHESIA_DEPTH_EEG,
          Trend.EEG_DEPTH,
          Quantity.BIS,
          Trend.BIS,
          Quantity.SPO2,
          Trend.SPO2,
          Quantity.HEART_RATE,
          Trend.HEART_RATE,
          Quantity.PULSE_RATE,
          Trend.PULSE_RATE);

  private final StayOutline outline;
  private final SummarySettings settings;
  private final Set<Long> associationIds;
  private final Span span;
  private final List<Entry.Marker> events;
  private final PressureTimeline pressure;
  private final DeviceStretches stretches = new DeviceStretches();
  private final KeyResults keyResults = new KeyResults();
  private final Map<Trend, List<Value>> trends = new EnumMap<>(Trend.class);
  private final Map<String, List<Value>> recoveryByMethod = new HashMap<>();
  private final List<CaseSummary.Alert> alerts = new ArrayList<>();

  /** The entries are those of {@link StayEntries#reach}, earliest first. */
  CaseSummaryBuilder(StayOutline outline, List<StoredEntry> entries, SummarySettings settings) {
    this.outline = outline;
    this.settings = settings;
    associationIds = Set.copyOf(outline.associationIds());
    StayEntries own = StayEntries.of(outline, entries);
    span = own.span();
    events = own.events();
    pressure = new PressureTimeline(settings.cuffHoldUs());
    for (StoredEntry stated : own.entries()) {
      if (stated.entry() instanceof Entry.Cuff cuff) {
        pressure.add(cuff, stated.meanMmHg());
      }
    }
  }

  /** The time whose results and alerts are wanted. */
  Span span() {
    return span;
  }

  /** Takes one of the patient's results, and passes it over if it is of another stay. */
  void add(CitedResult cited) {
    Result result = cited.result();
    if (!associationIds.contains(cited.context().associationId()) || result.isOfOneSite()) {
      return;
    }
    stretches.add(cited);
    keyResults.add(cited);
    Value value = new Value(cited.span().endUs(), result.number());
    Trend trend = DRAWN.get(result.quantity());
    if (!result.quantity().panel().isEmpty()) {
      pressure.add(cited);
    } else if (cited.hasValue() && result.quantity() == Quantity.RECOVERY) {
      recoveryByMethod.computeIfAbsent(result.method(), method -> new ArrayList<>()).add(value);
    } else if (cited.hasValue() && trend != null) {
      trends.computeIfAbsent(trend, key -> new ArrayList<>()).add(value);
    }
  }

  /** Takes one of the patient's alerts, and passes it over if it is of another stay's device. */
  void add(String reference, Observation alert) {
    String deviceId = Objects.toString(alert.getDevice().getReferenceElement().getIdPart(), "");
    if (ServerIds.isOne(deviceId)
        && outline.stay().associations().stream()
            .noneMatch(one -> one.deviceId().equals(deviceId))) {
      return;
    }
    Period period = alert.getEffectivePeriod();
    Reference who = alert.getPerformerFirstRep();
    alerts.add(
        new CaseSummary.Alert(
            reference,
            Objects.toString(alert.getCode().getText(), "Alert"),
            AlertMapper.word(alert, "priority"),
            new Span(
                Span.micros(period.getStart().toInstant()),
                period.hasEnd() ? Span.micros(period.getEnd().toInstant()) : Long.MAX_VALUE),
            who.hasDisplay() ? who.getDisplay() : Objects.toString(who.getReference(), ""),
            alert.getMeta().getTag(Fhir.INVESTIGATIONAL.system(), Fhir.INVESTIGATIONAL.code())
                != null));
  }

  /** Ends the builder's use. */
  CaseSummary build() {
    Optional.ofNullable(recoveryByMethod.get(keyResults.recoveryMethod()))
        .ifPresent(values -> trends.put(Trend.RECOVERY, values));
    pressure
        .all()
        .forEach(
            level ->
                trends
                    .computeIfAbsent(trendOf(level.source()), key -> new ArrayList<>())
                    .add(new Value(level.span().startUs(), level.mmHg())));
    trends
        .values()
        .forEach(
            values ->
                values.sort(
                    Comparator.comparingLong(Value::timeUs).thenComparingDouble(Value::value)));
    alerts.sort(
        Comparator.comparingLong((CaseSummary.Alert one) -> one.span().startUs())
            .thenComparing(CaseSummary.Alert::reference));
    return new CaseSummary(
        outline,
        span,
        events,
        trends,
        totals(),
        settings.cuffHoldUs(),
        Stream.concat(lowestPressures(), keyResults.findings().stream()).toList(),
        keyResults.nights(),
        alerts,
        stretches.all());
  }

  private List<PressureTimeline.Totals> totals() {
    List<PressureTimeline.Level> counted = pressure.counted();
    List<PressureTimeline.Totals> totals = new ArrayList<>();
    totals.add(PressureTimeline.totals("Whole stay", span, counted, settings.mapLimitsMmHg()));
    Entry.Marker induction = null;
    for (Entry.Marker event : events) {
      if (event.event() == Event.INDUCTION) {
        induction = event;
      } else if (event.event() == Event.SURGERY_END
          && induction != null
          && induction.timeUs() < event.timeUs()) {
        totals.add(
            PressureTimeline.totals(
                "Induction to end of surgery",
                new Span(induction.timeUs(), event.timeUs()),
                counted,
                settings.mapLimitsMmHg()));
        induction = null;
      }
    }
    return totals;
  }

  /** Each source has its own, so that a low cuff reading shows even where a line overrules it. */
  private Stream<CaseSummary.Finding> lowestPressures() {
    return Stream.of(PressureTimeline.Source.values())
        .flatMap(
            source ->
                pressure
                    .all()
                    .filter(level -> level.source() == source)
                    .min(
                        Comparator.comparingDouble(PressureTimeline.Level::mmHg)
                            .thenComparingLong(level -> level.span().startUs())
                            .thenComparing(PressureTimeline.Level::reference))
                    .map(
                        level ->
                            new CaseSummary.Finding(
                                switch (source) {
                                  case LINE -> "Lowest MAP by arterial line";
                                  case CUFF -> "Lowest MAP by cuff";
                                  case ESTIMATE -> "Lowest estimated MAP";
                                },
                                Decimals.plain(Decimals.rounded(level.mmHg(), 1).doubleValue())
                                    + " mmHg",
                                new Span(level.span().startUs(), level.span().startUs()),
                                level.reference(),
                                source == PressureTimeline.Source.ESTIMATE))
                    .stream());
  }

  private static Trend trendOf(PressureTimeline.Source source) {
    return switch (source) {
      case LINE -> Trend.LINE_MAP;
      case CUFF -> Trend.CUFF_MAP;
      case ESTIMATE -> Trend.ESTIMATED_MAP;
    };
  }
}
