package pairedcrt.inference;

import java.util.Arrays;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/** A statistic's observed value, and its values under other assignments. */
final class NullDistribution {
  private static final int BINS = 61;

  private final double observed;
  private final double tolerance;
  private final double[] values;
  private final boolean exact;

  NullDistribution(double observed, double tolerance, double[] values, boolean exact) {
    this.observed = observed;
    this.tolerance = tolerance;
    this.values = values;
    this.exact = exact;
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
    return exact ? (double) count / values.length : (1.0 + count) / (1.0 + values.length);
  }

  /** Adds the p-value, its Monte Carlo error and a histogram, with the statistic shifted. */
  void describe(Alternative alternative, double shift, Results results) {
    double p = pValue(alternative);
    results
        .add("statistic", observed + shift)
        .add("p_value", p)
        .add("p_std_error", exact ? 0 : Math.sqrt(p * (1 - p) / values.length));
    results.add("undefined", (double) Arrays.stream(values).filter(Double::isNaN).count());
    double low = Arrays.stream(values).filter(Double::isFinite).min().orElse(0);
    double high = Arrays.stream(values).filter(Double::isFinite).max().orElse(0);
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
