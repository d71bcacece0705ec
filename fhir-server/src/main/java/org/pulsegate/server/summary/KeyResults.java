package org.pulsegate.server.summary;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Unit;

/** Picks the few results that a summary states: the extremes of depth, recovery, and each night. */
public final class KeyResults {
  /** Where several methods give a quantity, this one's are stated for as long as it has a value. */
  public static final Set<String> PREFERRED_METHODS =
      Set.of("bp-tracking", "recovery-saturation", "vascular-shape");

  private static final List<Quantity> OF_A_NIGHT =
      List.of(Quantity.ODI3, Quantity.ODI4, Quantity.T90);

  /** The summary says why these have no value, where they have none. */
  private static final List<Quantity> EXPECTED =
      List.of(
          Quantity.BLOOD_PRESSURE_ESTIMATE,
          Quantity.ANESTHESIA_DEPTH,
          Quantity.RECOVERY,
          Quantity.ODI3);

  private static final Comparator<CitedResult> BY_TIME =
      Comparator.comparingLong((CitedResult one) -> one.span().endUs())
          .thenComparing(CitedResult::reference);
  private static final Comparator<CitedResult> BY_VALUE =
      Comparator.comparingDouble(one -> one.result().number());
  private static final Comparator<CitedResult> BY_METHOD =
      Comparator.comparing((CitedResult one) -> PREFERRED_METHODS.contains(one.result().method()))
          .thenComparing(one -> one.result().method());

  /** What is stated, in the order in which it is. Of its candidates, the greatest is chosen. */
  private enum Pick {
    DEEPEST(
        "Highest depth index (100 is awake, and it rises with depth)", Quantity.ANESTHESIA_DEPTH),
    DEEPEST_BY_EEG("Lowest depth index from the EEG", Quantity.ANESTHESIA_DEPTH_EEG),
    LOWEST_BIS("Lowest BIS", Quantity.BIS),
    RECOVERED("Recovery when first judged complete", Quantity.RECOVERY),
    LAST_RECOVERY("Last degree of recovery", Quantity.RECOVERY),
    LOWEST_SPO2("Lowest mean SpO2", Quantity.SPO2),
    VASCULAR_AGE("Last vascular age", Quantity.VASCULAR_AGE);

    private final String title;
    private final Quantity quantity;

    Pick(String title, Quantity quantity) {
      this.title = title;
      this.quantity = quantity;
    }

    Comparator<CitedResult> order() {
      return switch (this) {
        case DEEPEST -> BY_VALUE.thenComparing(BY_TIME.reversed());
        case DEEPEST_BY_EEG, LOWEST_BIS, LOWEST_SPO2 -> BY_VALUE.thenComparing(BY_TIME).reversed();
        case RECOVERED -> BY_METHOD.thenComparing(BY_TIME.reversed());
        case LAST_RECOVERY, VASCULAR_AGE -> BY_METHOD.thenComparing(BY_TIME);
      };
    }
  }

  private final Map<Pick, CitedResult> picked = new EnumMap<>(Pick.class);
  private final List<CitedResult> nightly = new ArrayList<>();
  private final Set<Quantity> valued = EnumSet.noneOf(Quantity.class);
  private final Map<Quantity, CitedResult> lastAbsent = new EnumMap<>(Quantity.class);

  KeyResults() {}

  void add(CitedResult cited) {
    Result result = cited.result();
    if (!cited.hasValue()) {
      lastAbsent.merge(
          result.quantity(), cited, BinaryOperator.maxBy(BY_METHOD.thenComparing(BY_TIME)));
      return;
    }
    valued.add(result.quantity());
    if (OF_A_NIGHT.contains(result.quantity())) {
      nightly.add(cited);
    }
    for (Pick pick : Pick.values()) {
      if (pick.quantity == result.quantity()
          && (pick != Pick.RECOVERED || result.number(Part.RECOVERED) == 1)) {
        picked.merge(pick, cited, BinaryOperator.maxBy(pick.order()));
      }
    }
  }

  /** The method whose degree of recovery is stated; empty if none has given one. */
  String recoveryMethod() {
    return Optional.ofNullable(picked.get(Pick.LAST_RECOVERY))
        .map(one -> one.result().method())
        .orElse("");
  }

  /** The ODI of each night, earliest first. */
  List<CaseSummary.Finding> nights() {
    return studies(Quantity.ODI3).map(KeyResults::ofNight).toList();
  }

  List<CaseSummary.Finding> findings() {
    List<CaseSummary.Finding> findings = new ArrayList<>();
    picked.forEach(
        (pick, cited) -> {
          // Two criteria can disagree, and the summary must not contradict itself.
          if (pick != Pick.RECOVERED || cited.result().method().equals(recoveryMethod())) {
            findings.add(finding(pick.title, cited, ""));
          }
        });
    OF_A_NIGHT.stream()
        .flatMap(this::studies)
        .sorted(Comparator.comparingLong(one -> one.span().startUs()))
        .map(KeyResults::ofNight)
        .forEach(findings::add);
    for (Quantity quantity : EXPECTED) {
      CitedResult absent = lastAbsent.get(quantity);
      if (!valued.contains(quantity)) {
        findings.add(
            new CaseSummary.Finding(
                quantity.title(),
                "None. "
                    + (absent == null
                        ? "No result was derived."
                        : Objects.requireNonNull(absent.result().absence()).text()),
                null,
                "",
                false));
      }
    }
    return findings;
  }

  /** A study is published again as it grows, so of those that overlap only the fullest is kept. */
  private Stream<CitedResult> studies(Quantity quantity) {
    List<CitedResult> kept = new ArrayList<>();
    nightly.stream()
        .filter(one -> one.result().quantity() == quantity)
        .sorted(
            Comparator.comparing((CitedResult one) -> one.result().preliminary())
                .thenComparing(BY_TIME.reversed()))
        .forEachOrdered(
            one -> {
              if (kept.stream().noneMatch(other -> other.span().overlaps(one.span()))) {
                kept.add(one);
              }
            });
    return kept.stream().sorted(BY_TIME);
  }

  private static CaseSummary.Finding ofNight(CitedResult cited) {
    BigDecimal hours = cited.result().parts().get(Part.VALID_TIME);
    return finding(
        cited.result().quantity().title(),
        cited,
        (hours == null ? "" : " in " + Decimals.rounded(hours.doubleValue(), 1) + " valid hours")
            + (cited.result().preliminary() ? ", so far" : ""));
  }

  private static CaseSummary.Finding finding(String title, CitedResult cited, String remark) {
    Result result = cited.result();
    Unit unit = result.quantity().unit();
    return new CaseSummary.Finding(
        title,
        Objects.requireNonNull(result.value()).toPlainString()
            + (unit == Unit.ONE ? "" : " " + unit.symbol())
            + remark,
        cited.span(),
        cited.reference(),
        result.kind() == Quantity.Kind.DERIVED);
  }
}
