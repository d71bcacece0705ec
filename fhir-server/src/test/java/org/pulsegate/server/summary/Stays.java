package org.pulsegate.server.summary;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.config.SummarySettings;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.stay.Encounters;
import org.pulsegate.server.stay.Stay;

/** Constructed stays and results. Times are minutes after noon of one day. */
final class Stays {
  static final long NOON_US = Span.micros(Instant.parse("2026-03-02T12:00:00Z"));
  static final long GAP_US = 360 * 60 * Span.SECOND_US;
  static final SummarySettings SETTINGS =
      new SummarySettings(
          new Settings(Stream.concat(SummarySettings.ALL.stream(), Stream.of(Site.ZONE)).toList()));

  private Stays() {}

  static long at(double minute) {
    return NOON_US + Span.micros(60 * minute);
  }

  static Span span(double from, double to) {
    return new Span(at(from), at(to));
  }

  /** A closed association of the patient "p". */
  static Association association(long id, String device, double from, double to) {
    return new Association() {
      @Override
      public long id() {
        return id;
      }

      @Override
      public String deviceId() {
        return device;
      }

      @Override
      public String patientId() {
        return "p";
      }

      @Override
      public Span span() {
        return Stays.span(from, to);
      }

      @Override
      public boolean isClosed() {
        return true;
      }
    };
  }

  static StayOutline outline(double nowMin, List<Movement> movements, Association... associations) {
    return StayOutline.of(
        new Stay(List.of(associations), Encounters.of(movements, List.of(), GAP_US)),
        List.of(),
        Map.of(),
        GAP_US,
        at(nowMin));
  }

  static Movement movement(AdmissionRepository.Kind kind, double minute) {
    return new Movement("visit", kind, at(minute), "", false);
  }

  static Result.Builder result(
      Quantity quantity, String method, Signal signal, double from, double to) {
    Span span = span(from, to).shifted(-NOON_US);
    return new Result.Builder(quantity, span, method, 1, "").reading(signal, span);
  }

  /** A result of the association 1. */
  static CitedResult cited(String device, Result result) {
    return new CitedResult(
        "Observation/"
            + device
            + "-"
            + result.quantity().id()
            + "-"
            + result.span().endUs() / 60_000_000
            + "/_history/1",
        new ResultContext(1, "p", device, NOON_US, false, false),
        result);
  }

  static CitedResult line(String device, double from, double to, double mmHg) {
    return cited(
        device,
        result(Quantity.BLOOD_PRESSURE, "bp-arterial", Signal.ABP, from, to)
            .part(Part.MEAN, mmHg)
            .panel());
  }

  static CitedResult estimate(double from, double to, double mmHg) {
    return cited(
        "oximeter",
        result(Quantity.BLOOD_PRESSURE_ESTIMATE, "bp-tracking", Signal.PPG, from, to)
            .part(Part.MEAN, mmHg)
            .panel());
  }

  static EntryRepository.StoredEntry entry(Entry entry) {
    return new EntryRepository.StoredEntry(entry.source(), 1, "p", null, entry, null);
  }

  static EntryRepository.StoredEntry cuff(double minute, double systolic, double diastolic) {
    return entry(new Entry.Cuff(at(minute), systolic, diastolic, "Observation/cuff/_history/1"));
  }

  static EntryRepository.StoredEntry event(Event event, double minute) {
    return entry(new Entry.Marker(at(minute), event, "Procedure/event/_history/1"));
  }
}
