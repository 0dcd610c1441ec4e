package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** How far each set, or each cluster, lies outside the others' range of the covariates. */
final class Reach {
  /** By covariate: the largest value and the next, and the same of its negative. */
  private final double[][] highest;

  private final double[][] lowest;

  /** By covariate and then by set. */
  private final double[][] highs;

  private final double[][] lows;

  /** Whether a set holds an extreme. No other can lie outside. */
  private final boolean[] extreme;

  static Reach ofSets(Trial trial, Baseline baseline) {
    Sets sets = trial.sets();
    return new Reach(
        IntStream.rangeClosed(0, sets.count()).map(sets::first).toArray(),
        baseline.covariates,
        trial.sizes());
  }

  /** A cluster is judged by its distance from its set's mean. */
  static Reach ofClusters(Trial trial, Baseline baseline) {
    Sets sets = trial.sets();
    double[][] deviations = new double[sets.clusters()][];
    for (int set = 0; set < sets.count(); set++) {
      double[] mean = baseline.setMeans[set];
      for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
        double[] own = baseline.covariates[cluster];
        deviations[cluster] = Vectors.tabulate(own.length, j -> own[j] - mean[j]);
      }
    }
    return new Reach(
        IntStream.rangeClosed(0, sets.clusters()).toArray(), deviations, trial.sizes());
  }

  /** {@code first} has each set's first cluster, and then the number of clusters. */
  private Reach(int[] first, double[][] covariates, double[] sizes) {
    int count = covariates[0].length;
    extreme = new boolean[first.length - 1];
    highs = new double[count][];
    lows = new double[count][];
    highest = new double[count][];
    lowest = new double[count][];
    for (int j = 0; j < count; j++) {
      highs[j] = extremes(first, covariates, sizes, j, 1);
      lows[j] = extremes(first, covariates, sizes, j, -1);
      highest[j] = topTwo(highs[j]);
      lowest[j] = topTwo(lows[j]);
    }
  }

  /**
   * Each set's largest value of a covariate times the sign, over its clusters that are not empty.
   */
  private static double[] extremes(
      int[] first, double[][] covariates, double[] sizes, int covariate, int sign) {
    double[] largest = new double[first.length - 1];
    Arrays.fill(largest, Double.NEGATIVE_INFINITY);
    for (int set = 0; set < largest.length; set++) {
      for (int cluster = first[set]; cluster < first[set + 1]; cluster++) {
        if (sizes[cluster] > 0) {
          largest[set] = Math.max(largest[set], sign * covariates[cluster][covariate]);
        }
      }
    }
    return largest;
  }

  private double[] topTwo(double[] values) {
    int top = 0;
    double second = Double.NEGATIVE_INFINITY;
    for (int k = 1; k < values.length; k++) {
      second = Math.max(second, Math.min(values[k], values[top]));
      top = values[k] > values[top] ? k : top;
    }
    extreme[top] = true;
    return new double[] {values[top], Double.isInfinite(second) ? values[top] : second};
  }

  /** The squared distance, in units of that range, with each covariate weighted by its slope. */
  double squared(int set, double[] between, double[] within) {
    if (!extreme[set]) {
      return 0;
    }
    double beyond = 0;
    double spanned = 0;
    for (int j = 0; j < between.length; j++) {
      double high = highest[j][highs[j][set] < highest[j][0] ? 0 : 1];
      double low = lowest[j][lows[j][set] < lowest[j][0] ? 0 : 1];
      double excess = Math.max(0, Math.max(highs[j][set] - high, lows[j][set] - low));
      double weight = Math.max(between[j] * between[j], within[j] * within[j]);
      beyond += weight * excess * excess;
      spanned += weight * (high + low) * (high + low);
    }
    return beyond == 0 ? 0 : beyond / Math.max(spanned, 1e-12 * beyond);
  }
}
