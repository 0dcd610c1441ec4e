package pairedcrt.simulation;

import java.util.Set;

/** Running sums for one method over assignments of one population. */
final class Tally {
  static final int WIDTH = 7;
  private static final int COUNT = 0;
  private static final int FAILURES = 1;
  private static final int ERRORS = 2;
  private static final int SQUARED_ERRORS = 3;
  private static final int VARIANCES = 4;
  private static final int COVERED = 5;
  private static final int REJECTED = 6;

  final double[] sums = new double[WIDTH];

  /** The sum of the widths of the intervals, where they are wanted. */
  double widths;

  void add(Replicates replicates, Intervals intervals, Set<Intervals.Figure> wanted) {
    boolean coverage = wanted.contains(Intervals.Figure.COVERAGE);
    boolean width = wanted.contains(Intervals.Figure.WIDTH);
    double[] estimate = replicates.estimate;
    double[] variance = replicates.variance;
    double[] df = replicates.df;
    for (int lane = 0; lane < replicates.count; lane++) {
      if (!Double.isFinite(estimate[lane] + variance[lane])
          || !(variance[lane] >= 0 && df[lane] > 0)) {
        sums[FAILURES]++;
        continue;
      }
      double error = estimate[lane] - replicates.truth;

      sums[COUNT]++;
      sums[ERRORS] += error;
      sums[SQUARED_ERRORS] += error * error;
      sums[VARIANCES] += variance[lane];
      sums[COVERED] += coverage && intervals.covers(lane) ? 1 : 0;
      sums[REJECTED] += intervals.rejects(lane) ? 1 : 0;
      widths += width ? intervals.width(lane) : 0;
    }
  }

  double count() {
    return sums[COUNT];
  }

  double failures() {
    return sums[FAILURES];
  }

  /**
   * The values of {@link Summary#FIGURES}.
   *
   * @param census whether these were all the assignments, and no sample of them
   */
  double[] figures(Tally hajek, boolean census) {
    double count = count();
    double bias = sums[ERRORS] / count;
    double mse = sums[SQUARED_ERRORS] / count;
    double variance = Math.max(0, mse - bias * bias) * (census ? 1 : count / (count - 1));
    double reference = hajek.sums[SQUARED_ERRORS] / hajek.count();
    return new double[] {
      bias,
      variance,
      mse,
      mse / reference,
      sums[VARIANCES] / count / variance,
      sums[COVERED] / count,
      sums[REJECTED] / count,
      variance / reference,
      widths / count
    };
  }
}
