package pairedcrt.simulation;

import java.util.Arrays;
import pairedcrt.method.Evaluation;

/** One method's results under some assignments of one population. */
final class Replicates {
  final double[] estimate;
  final double[] variance;
  final double[] df;

  /** How many leading values there are. */
  final int count;

  final double truth;

  /** An error this small is rounding. */
  final double floor;

  /** For an exact test that serves other effects too, its {@code UndetectedEffects}; else empty. */
  final double[][] undetected;

  Replicates(Evaluation evaluation, int method, int count, double truth, double floor) {
    this(
        evaluation.estimate(),
        evaluation.variance(method),
        evaluation.df(method),
        count,
        truth,
        floor,
        new double[0][]);
  }

  private Replicates(
      double[] estimate,
      double[] variance,
      double[] df,
      int count,
      double truth,
      double floor,
      double[][] undetected) {
    this.undetected = undetected;
    this.estimate = estimate;
    this.variance = variance;
    this.df = df;
    this.count = count;
    this.truth = truth;
    this.floor = floor;
  }

  /** A copy that outlasts the batch. */
  Replicates kept() {
    return new Replicates(
        Arrays.copyOf(estimate, count),
        Arrays.copyOf(variance, count),
        Arrays.copyOf(df, count),
        count,
        truth,
        floor,
        undetected);
  }

  Replicates with(double[][] ends) {
    return new Replicates(estimate, variance, df, count, truth, floor, ends);
  }

  /** Those of a method that follows a shift, had every effect been so much larger. */
  Replicates shifted(double shift) {
    double[] moved = new double[count];
    for (int k = 0; k < count; k++) {
      moved[k] = estimate[k] + shift;
    }
    return new Replicates(moved, variance, df, count, truth + shift, floor, undetected);
  }
}
