package pairedcrt.inference;

import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/** A statistic's observed value, and its values under other assignments. */
final class NullDistribution {
  private static final int BINS = 61;

  private final double observed;
  private final double tolerance;
  private final double[] values;
  private final Draws draws;

  NullDistribution(double observed, double tolerance, double[] values, Draws draws) {
    this.observed = observed;
    this.tolerance = tolerance;
    this.values = values;
    this.draws = draws;
  }

  double observed() {
    return observed;
  }

  double[] values() {
    return values;
  }

  /** The least extremity that counts as reaching the observed one. */
  double bar(Alternative alternative) {
    return Double.isNaN(observed)
        ? Double.NEGATIVE_INFINITY
        : alternative.extremity(observed) - tolerance;
  }

  double pValue(Alternative alternative) {
    double bar = bar(alternative);
    int count = 0;
    for (double value : values) {
      count += alternative.extremity(value) >= bar ? 1 : 0;
    }
    return share(count);
  }

  /** The p-value when {@code count} assignments are at least as extreme. */
  double share(int count) {
    return draws.pValue(count);
  }

  /** Adds the p-value, its Monte Carlo error and a histogram, with the statistic shifted. */
  void describe(Alternative alternative, double shift, Results results) {
    double p = pValue(alternative);
    describe(p, draws.exact ? 0 : Math.sqrt(p * (1 - p) / values.length), shift, results);
  }

  /** The same with a p-value that was found in another way. */
  void describe(double p, double error, double shift, Results results) {
    results.add("statistic", observed + shift).add("p_value", p).add("p_std_error", error);
    int undefined = 0;
    double least = Double.POSITIVE_INFINITY;
    double high = Double.NEGATIVE_INFINITY;
    for (double value : values) {
      undefined += Double.isNaN(value) ? 1 : 0;
      if (Double.isFinite(value)) {
        least = value < least ? value : least;
        high = value > high ? value : high;
      }
    }
    results.add("undefined", undefined);
    double low = high >= least ? least : 0;
    double width = high > low ? (high - low) / (BINS - 1) : 1;
    double[] shares = new double[BINS];
    for (double value : values) {
      if (Double.isFinite(value)) {
        shares[(int) Math.round((value - low) / width)] += 1.0 / values.length;
      }
    }
    results
        .add("bin_centre", Vectors.tabulate(BINS, bin -> shift + low + bin * width))
        .add("bin_share", shares);
  }
}
