package pairedcrt.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pairedcrt.linalg.Vectors;

/**
 * The arms' means in several columns, such as outcomes or subgroups, with their covariance.
 *
 * <p>Each column is held as its control mean and the other arms' differences from that. Differences
 * then suffer no cancellation, and need no means.
 */
final class ArmMeans {
  private final List<Column> columns;
  private final int arms;
  private final Estimates components;

  ArmMeans(List<Column> columns, boolean needsMeans) {
    this.columns = columns;
    arms = columns.get(0).trial.sets().arms();
    Estimate unused = new Estimate(0, 0, 0, new double[0], new int[0], new double[0]);
    List<Estimate> estimates = new ArrayList<>();
    for (Column column : columns) {
      for (int arm = 0; arm < arms; arm++) {
        estimates.add(arm > 0 || needsMeans ? column.component(arm) : unused);
      }
    }
    components = Estimates.of(estimates);
  }

  /** Whether weights, by column and then by arm, do not add up to 0 in some column. */
  static boolean needsMeans(double[] weights, int arms) {
    return Arrays.stream(Vectors.columns(weights, arms))
        .anyMatch(own -> Math.abs(Vectors.sum(own)) > 1e-9 * Vectors.largestMagnitude(own));
  }

  /** By column and then by arm. */
  double[] means() {
    return Vectors.tabulate(
        components.count(),
        k -> components.value(k - k % arms) + (k % arms == 0 ? 0 : components.value(k)));
  }

  /** Each row of weights gives the sum of the weights times the means, taken on the scale. */
  Estimates weighted(double[][] rows, Scale scale) {
    double[] means = means();
    List<Contrast> contrasts = new ArrayList<>();
    for (double[] weights : rows) {
      double value = 0;
      double[] gradient = new double[weights.length];
      for (int k = 0; k < weights.length; k++) {
        if (weights[k] != 0) {
          value += weights[k] * scale.link(means[k], columns.get(k / arms).trial.roundingFloor());
          double slope = weights[k] * scale.slope(means[k]);
          gradient[k - k % arms] += slope;
          gradient[k] += k % arms == 0 ? 0 : slope;
        }
      }
      contrasts.add(new Contrast(value, gradient));
    }
    return components.transform(contrasts);
  }

  /** The fewest df that the weights have in any column. */
  double df(double[] weights) {
    double[][] byColumn = Vectors.columns(weights, arms);
    double fewest = Double.POSITIVE_INFINITY;
    for (int column = 0; column < byColumn.length; column++) {
      double largest = Vectors.largestMagnitude(byColumn[column]);
      if (largest > 0) {
        boolean isDifference = arms == 2 && !needsMeans(byColumn[column], arms);
        fewest =
            Math.min(
                fewest,
                columns
                    .get(column)
                    .df(
                        isDifference
                            ? new double[] {-1, 1}
                            : Vectors.scaled(1 / largest, byColumn[column])));
      }
    }
    return fewest;
  }
}
