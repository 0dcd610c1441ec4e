package pairedcrt.simulation;

import java.util.function.DoubleUnaryOperator;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;

/**
 * A planner's outcome: how much it varies between and within clusters, in an arm with a given mean.
 */
final class PlannedOutcome {
  private final Options options;
  private final boolean binary;
  private final boolean rate;
  private final double icc;
  private final double sd;

  PlannedOutcome(Options options) {
    this.options = options;
    binary = options.flag("binary", false);
    rate = options.flag("rate", false);
    icc = options.number("icc", 0.05, 0, 0.999);
    sd = options.number("sd", 1, 1e-60, 1e60);
    Refusal.unless(!rate || (options.has("k") && !binary), "A rate needs `k`, and is not binary.");
  }

  boolean isRate() {
    return rate;
  }

  /** A cluster's mean size or person-time, after attrition. */
  double meanSize() {
    return options.number("mean_size", 50, rate ? 1e-9 : 1, 1e7)
        * (1 - options.number("attrition", 0, 0, 0.99));
  }

  /** Of the true cluster means, before matching. */
  double between(double mean) {
    return options.has("k")
        ? Math.pow(options.number("k", 0, 0, 10) * mean, 2)
        : icc * (binary ? mean * (1 - mean) : sd * sd);
  }

  /** Of one individual, or one unit of person-time, as Hayes and Bennett take it. */
  double within(double mean) {
    return rate ? mean : binary ? mean * (1 - mean) : sd * sd * (options.has("k") ? 1 : 1 - icc);
  }

  ClusterMean clusterMean(double mean) {
    if (binary) {
      return ClusterMean.binary(mean, options.has("k") ? between(mean) / within(mean) : icc);
    }
    return rate
        ? ClusterMean.rate(mean, between(mean))
        : ClusterMean.continuous(mean, between(mean), within(mean));
  }

  /**
   * The variance of a pair's difference in the formula of Hayes and Bennett (1999), which has equal
   * sizes and no covariates. The treated mean is divided by {@code ratio}.
   */
  double pairVariance(double control, double treated, double ratio) {
    double unmatched = 1 - options.number("pair_correlation", 0, 0, 1);
    DoubleUnaryOperator ofCluster = mean -> within(mean) / meanSize() + unmatched * between(mean);
    PlannedDesign design = new PlannedDesign(options);
    return ofCluster.applyAsDouble(control) / design.controls
        + ofCluster.applyAsDouble(treated) / (design.treated * ratio * ratio);
  }
}
