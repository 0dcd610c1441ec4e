package pairedcrt.inference;

import java.util.Arrays;
import java.util.List;
import pairedcrt.linalg.Vectors;

/** Step-down maximum-statistic p-values, which hold the family-wise error rate over outcomes. */
final class WestfallYoung {
  private WestfallYoung() {}

  /** The distributions share their assignments. Each statistic is divided by its {@code scales}. */
  static double[] adjust(
      List<NullDistribution> distributions, double[] scales, Alternative alternative) {
    double[] bars =
        Vectors.tabulate(scales.length, k -> distributions.get(k).bar(alternative) / scales[k]);
    int[] leastExtremeFirst = Vectors.order(bars);
    double[] maxima = new double[distributions.get(0).values().length];
    Arrays.fill(maxima, Double.NEGATIVE_INFINITY);
    double[] adjusted = new double[scales.length];
    for (int outcome : leastExtremeFirst) {
      double[] values = distributions.get(outcome).values();
      int count = 0;
      for (int draw = 0; draw < maxima.length; draw++) {
        maxima[draw] =
            Math.max(maxima[draw], alternative.extremity(values[draw]) / scales[outcome]);
        count += maxima[draw] >= bars[outcome] ? 1 : 0;
      }
      adjusted[outcome] = distributions.get(outcome).share(count);
    }
    for (int k = scales.length - 2; k >= 0; k--) {
      adjusted[leastExtremeFirst[k]] =
          Math.max(adjusted[leastExtremeFirst[k]], adjusted[leastExtremeFirst[k + 1]]);
    }
    return adjusted;
  }
}
