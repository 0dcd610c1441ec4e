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
          "variance_ratio",
          "width");

  /** How many of the {@link #FIGURES} it has: all, or all but the width. */
  final int figures;

  /**
   * The pooled tally, then the count, mean and sum of squared deviations of each figure, and last
   * the pooled widths if it has them.
   */
  final double[] values;

  private final boolean hasWidths;

  Summary(boolean hasWidths) {
    this.hasWidths = hasWidths;
    figures = FIGURES.size() - (hasWidths ? 0 : 1);
    values = new double[Tally.WIDTH + 3 * figures + (hasWidths ? 1 : 0)];
  }

  void addUnit(Tally tally, Tally hajek, boolean census) {
    addTally(tally.sums, 0, tally.widths);
    double[] own = tally.figures(hajek, census);
    for (int figure = 0; figure < figures; figure++) {
      if (Double.isFinite(own[figure])) {
        addMoments(figure, 1, own[figure], 0);
      }
    }
  }

  /** Merges the summary that starts at {@code other[offset]}. */
  void merge(double[] other, int offset) {
    addTally(other, offset, other[offset + values.length - 1]);
    for (int figure = 0; figure < figures; figure++) {
      int at = offset + Tally.WIDTH + 3 * figure;
      if (other[at] > 0) {
        addMoments(figure, other[at], other[at + 1], other[at + 2]);
      }
    }
  }

  private void addTally(double[] sums, int offset, double widths) {
    values[values.length - 1] += hasWidths ? widths : 0;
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
    tally.widths = hasWidths ? values[values.length - 1] : 0;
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
