package pairedcrt.simulation;

import java.util.List;

/**
 * One method's results over some units: populations, or groups of assignments of one population. It
 * is a flat array so that it can travel from a worker and be merged with others.
 */
final class Summary {
  static final List<String> FIGURES =
      List.of(
          "bias",
          "sampling_variance",
          "mse",
          "mse_ratio",
          "relative_bias",
          "coverage",
          "power",
          "variance_ratio");

  /** The pooled tally, then the count, mean and sum of squared deviations of each figure. */
  static final int WIDTH = Tally.WIDTH + 3 * FIGURES.size();

  final double[] values = new double[WIDTH];

  void addUnit(Tally tally, Tally hajek, boolean census) {
    addTally(tally.sums, 0);
    double[] figures = tally.figures(hajek, census);
    for (int figure = 0; figure < figures.length; figure++) {
      if (Double.isFinite(figures[figure])) {
        addMoments(figure, 1, figures[figure], 0);
      }
    }
  }

  /** Merges the summary that starts at {@code other[offset]}. */
  void merge(double[] other, int offset) {
    addTally(other, offset);
    for (int figure = 0; figure < FIGURES.size(); figure++) {
      int at = offset + Tally.WIDTH + 3 * figure;
      if (other[at] > 0) {
        addMoments(figure, other[at], other[at + 1], other[at + 2]);
      }
    }
  }

  private void addTally(double[] sums, int offset) {
    for (int k = 0; k < Tally.WIDTH; k++) {
      values[k] += sums[offset + k];
    }
  }

  private void addMoments(int figure, double count, double mean, double squares) {
    int at = Tally.WIDTH + 3 * figure;
    double total = values[at] + count;
    double gap = mean - values[at + 1];
    values[at + 2] += squares + gap * gap * values[at] * count / total;
    values[at + 1] += gap * count / total;
    values[at] = total;
  }

  Tally pooled() {
    Tally tally = new Tally();
    System.arraycopy(values, 0, tally.sums, 0, Tally.WIDTH);
    return tally;
  }

  double mean(int figure) {
    int at = Tally.WIDTH + 3 * figure;
    return values[at] > 0 ? values[at + 1] : Double.NaN;
  }

  double standardError(int figure) {
    int at = Tally.WIDTH + 3 * figure;
    return values[at] > 1 ? Math.sqrt(values[at + 2] / (values[at] - 1) / values[at]) : Double.NaN;
  }
}
