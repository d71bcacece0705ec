package org.pulsegate.computation.anesthesia;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.dsp.Regression;

/**
 * A linear model plus a sum of tanh units, over the EEG's features. Each row of its table is the
 * features' weights, a bias, and the weight of the unit; the first row is the linear part.
 */
final class EegModel {
  static final EegModel BUILT_IN =
      new EegModel(
          new Settings(List.of(EegDepth.MODEL))
              .with(Map.of(EegDepth.MODEL.key(), EegCoefficients.TABLE))
              .table(EegDepth.MODEL));

  private final double[][] units;

  EegModel(double[][] units) {
    this.units = units;
  }

  static boolean isValid(double[][] table) {
    return Stream.of(table).allMatch(row -> row.length == EegDepth.FEATURES + 2);
  }

  double predict(double[] features) {
    double index = 0;
    for (int i = 0; i < units.length; i++) {
      double sum = Regression.dot(features, units[i]) + units[i][features.length];
      index += units[i][features.length + 1] * (i == 0 ? sum : Math.tanh(sum));
    }
    return index;
  }
}
