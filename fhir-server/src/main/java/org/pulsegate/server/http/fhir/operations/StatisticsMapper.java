package org.pulsegate.server.http.fhir.operations;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.support.RequestException;

/** Maps the statistics of a series of values to an Observation. */
final class StatisticsMapper {
  private static final String SYSTEM =
      "http://terminology.hl7.org/CodeSystem/observation-statistics";
  private static final Set<String> COUNTS = Set.of("count", "total-count");
  private static final Map<String, ToDoubleFunction<DescriptiveStatistics>> FIGURES = figures();

  /**
   * Identifies the values of one code in one unit. The unit is empty for values that are not UCUM
   * quantities.
   */
  record Key(String system, String code, String unit) {}

  static final class Series {
    final DescriptiveStatistics values = new DescriptiveStatistics();
    final SimpleRegression trend = new SimpleRegression();
    final Set<SearchToken> labels = new TreeSet<>(Comparator.comparing(SearchToken::code));
    @Nullable Span time;
  }

  private StatisticsMapper() {}

  /** Parses comma-separated names of statistics, and refuses an unknown one. */
  static List<String> named(List<String> lists) {
    List<String> wanted =
        lists.stream()
            .flatMap(list -> Stream.of(list.split(",", -1)))
            .map(name -> name.matches("min|max") ? name + "imum" : name)
            .distinct()
            .toList();
    if (wanted.isEmpty()
        || wanted.stream()
            .anyMatch(
                name -> !FIGURES.containsKey(name) && !name.matches("total-count|regression"))) {
      throw RequestException.invalid(
          "$stats needs one or more statistic of: total-count, regression, "
              + String.join(", ", FIGURES.keySet()));
    }
    return wanted;
  }

  static Observation observation(
      String subject, Key key, Series series, List<String> wanted, long unusable) {
    Observation result =
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setSubject(new Reference(subject));
    result.getCode().addCoding().setSystem(key.system()).setCode(key.code());
    Optional.ofNullable(series.time).ifPresent(time -> result.setEffective(Fhir.period(time)));
    series.labels.forEach(
        label ->
            (label.parameter().equals("_tag")
                    ? result.getMeta().addTag()
                    : result.getMeta().addSecurity())
                .setSystem(label.system())
                .setCode(label.code()));
    DescriptiveStatistics values =
        key.unit().isEmpty() ? new DescriptiveStatistics() : series.values;
    values.setPercentileImpl(new Percentile().withEstimationType(Percentile.EstimationType.R_7));
    for (String name : wanted) {
      if (name.equals("regression")) {
        boolean any = values.getN() > 0;
        component(
                result, name, any ? series.trend.getSlope() : Double.NaN, "(" + key.unit() + ")/h")
            .getCode()
            .setText("gradient");
        component(result, name, any ? series.trend.getIntercept() : Double.NaN, key.unit())
            .getCode()
            .setText("intercept at the start of the period");
      } else {
        double figure =
            name.equals("total-count")
                ? (double) (values.getN() + unusable)
                : values.getN() == 0 && !name.equals("count")
                    ? Double.NaN
                    : Objects.requireNonNull(FIGURES.get(name)).applyAsDouble(values);
        component(
            result,
            name,
            figure,
            COUNTS.contains(name)
                ? "{observations}"
                : name.matches("skew|kurtosis")
                    ? "1"
                    : name.equals("variance")
                        ? "(" + key.unit() + ").(" + key.unit() + ")"
                        : key.unit());
      }
    }
    return result;
  }

  private static Observation.ObservationComponentComponent component(
      Observation result, String name, double value, String unit) {
    Observation.ObservationComponentComponent component = result.addComponent();
    component.getCode().addCoding().setSystem(SYSTEM).setCode(name);
    if (!Double.isFinite(value)) {
      component
          .getDataAbsentReason()
          .setText("There are too few values.")
          .addCoding()
          .setSystem("http://terminology.hl7.org/CodeSystem/data-absent-reason")
          .setCode("not-a-number");
      return component;
    }
    BigDecimal rounded =
        new BigDecimal(
            new BigDecimal(value, new MathContext(10)).stripTrailingZeros().toPlainString());
    return component.setValue(
        new Quantity().setValue(rounded).setUnit(unit).setSystem(Fhir.UCUM).setCode(unit));
  }

  private static Map<String, ToDoubleFunction<DescriptiveStatistics>> figures() {
    Map<String, ToDoubleFunction<DescriptiveStatistics>> figures =
        new TreeMap<>(
            Map.of(
                "average",
                DescriptiveStatistics::getMean,
                "minimum",
                DescriptiveStatistics::getMin,
                "maximum",
                DescriptiveStatistics::getMax,
                "count",
                values -> (double) values.getN(),
                "sum",
                DescriptiveStatistics::getSum,
                "std-dev",
                values -> values.getN() < 2 ? Double.NaN : values.getStandardDeviation(),
                "variance",
                values -> values.getN() < 2 ? Double.NaN : values.getVariance(),
                "skew",
                DescriptiveStatistics::getSkewness,
                "kurtosis",
                DescriptiveStatistics::getKurtosis,
                "4-dev",
                values -> (values.getPercentile(75) - values.getPercentile(25)) / 2));
    Map.of(
            "median",
            50,
            "20-percent",
            20,
            "80-percent",
            80,
            "4-lower",
            25,
            "4-upper",
            75,
            "5-1",
            20,
            "5-2",
            40,
            "5-3",
            60,
            "5-4",
            80)
        .forEach((name, percent) -> figures.put(name, values -> values.getPercentile(percent)));
    return figures;
  }
}
