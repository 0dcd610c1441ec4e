package pairedcrt.design;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/** How far apart two clusters are. An infinite distance forbids the pair. */
@FunctionalInterface
public interface Distances {
  double between(int first, int second);

  /** From a column-major square matrix. */
  static Distances given(double[] matrix, int clusters) {
    if (matrix.length != (long) clusters * clusters
        || Arrays.stream(matrix).anyMatch(value -> !(value >= 0))) {
      throw new Refusal(
          "argument",
          "The distances must fill a square matrix, and none may be negative or missing.");
    }
    return (first, second) -> matrix[Math.max(first, second) * clusters + Math.min(first, second)];
  }

  /**
   * The Mahalanobis distance, after each standardized difference is multiplied by its weight. A
   * pseudo-inverse makes constant and collinear columns harmless.
   */
  static Distances mahalanobis(double[][] columns, double[] weights) {
    Refusal.unless(
        weights.length == columns.length && Arrays.stream(weights).allMatch(weight -> weight >= 0),
        "Give each variable a weight that is not negative.");
    List<double[]> standardized = new ArrayList<>();
    List<double[]> weighted = new ArrayList<>();
    for (int j = 0; j < columns.length; j++) {
      double[] column = columns[j];
      double mean = Vectors.mean(column);
      double sd = Math.sqrt(Vectors.variance(column));
      if (sd > 1e-12 * Math.abs(mean) && weights[j] > 0) {
        double[] scores = Vectors.tabulate(column.length, cluster -> (column[cluster] - mean) / sd);
        standardized.add(Vectors.scaled(1 / Math.sqrt(column.length - 1.0), scores));
        weighted.add(Vectors.scaled(weights[j], scores));
      }
    }
    if (weighted.isEmpty()) {
      throw new Refusal(
          "value", "No matching variable varies between the clusters. Match on something else.");
    }
    double[][] axes =
        Arrays.stream(SymmetricEigen.ofProducts(standardized.toArray(double[][]::new)).whitener())
            .map(row -> Vectors.combine(weighted.toArray(double[][]::new), row))
            .toArray(double[][]::new);
    return (first, second) -> {
      double squares = 0;
      for (double[] axis : axes) {
        squares += (axis[first] - axis[second]) * (axis[first] - axis[second]);
      }
      return Math.sqrt(squares);
    };
  }

  /** Forbids pairs whose larger size is more than {@code ratio} times the smaller. */
  default Distances withinSizeRatio(double[] sizes, double ratio) {
    return (first, second) ->
        Math.max(sizes[first], sizes[second]) / Math.min(sizes[first], sizes[second]) <= ratio
            ? between(first, second)
            : Double.POSITIVE_INFINITY;
  }

  /** Forbids pairs whose values differ by more than {@code gap}, beyond rounding error. */
  default Distances withinGap(double[] values, double gap) {
    double most = gap + 4 * Math.ulp(Vectors.largestMagnitude(values));
    return (first, second) ->
        Math.abs(values[first] - values[second]) <= most
            ? between(first, second)
            : Double.POSITIVE_INFINITY;
  }
}
