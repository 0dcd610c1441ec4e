package pairedcrt.learner;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/**
 * Ridge regression on standardized features, with a free intercept.
 *
 * <p>The penalty maximizes the marginal likelihood over a grid. That stays well behaved with more
 * features than rows, where generalized cross-validation tends to choose no penalty at all.
 */
final class RidgeModel {
  /** Heaviest first, for features scaled to variance 1 and weights that sum to 1. */
  static final double[] PENALTIES = Vectors.tabulate(29, step -> Math.pow(10, 4 - step / 3.5));

  /**
   * How much lower a deviance must be. It settles a flat likelihood the same way whatever the
   * rounding.
   */
  static final double MARGIN = 1e-8;

  private final Sample sample;
  private final int[] training;
  private final double[] shares;
  private final double[] centres;
  private final double[] scales;
  private final double[] intercepts;
  private final double[][] slopes;

  RidgeModel(Sample sample, int[] training, IntToDoubleFunction magnitude) {
    this.sample = sample;
    this.training = training;
    double[] weights = gather(sample.weights);
    shares = Vectors.scaled(1 / Vectors.sum(weights), weights);
    int features = sample.features.length;
    centres = new double[features];
    scales = new double[features];
    double[][] design = new double[features][];
    for (int j = 0; j < features; j++) {
      double[] values = gather(sample.features[j]);
      centres[j] = Vectors.dot(shares, values);
      double[] centred = centre(values, centres[j]);
      double spread = Math.sqrt(Vectors.dot(centred, centred));
      boolean varies =
          spread > RowQr.TOLERANCE * (Math.abs(centres[j]) + magnitude.applyAsDouble(j));
      scales[j] = varies ? 1 / spread : 0;
      design[j] = Vectors.scaled(scales[j], centred);
    }
    List<double[]> directions = principalDirections(design);
    double[][] components =
        directions.stream()
            .map(direction -> Vectors.combine(design, direction))
            .toArray(double[][]::new);
    intercepts = new double[sample.responses.length];
    slopes = new double[sample.responses.length][];
    for (int response = 0; response < slopes.length; response++) {
      double[] values = gather(sample.responses[response]);
      intercepts[response] = Vectors.dot(shares, values);
      double[] coefficients = shrink(components, centre(values, intercepts[response]));
      slopes[response] =
          directions.isEmpty()
              ? new double[features]
              : Vectors.combine(directions.toArray(double[][]::new), coefficients);
    }
  }

  private double[] gather(double[] column) {
    return Vectors.tabulate(training.length, row -> column[training[row]]);
  }

  private double[] centre(double[] values, double centre) {
    return Vectors.tabulate(values.length, row -> Math.sqrt(shares[row]) * (values[row] - centre));
  }

  /** The right singular vectors, from whichever of the two cross products is smaller. */
  private List<double[]> principalDirections(double[][] design) {
    boolean wide = design.length > training.length;
    double[][] vectors = design;
    if (wide) {
      vectors = new double[training.length][];
      Arrays.setAll(vectors, row -> Vectors.tabulate(design.length, j -> design[j][row]));
    }
    SymmetricEigen eigen = SymmetricEigen.ofProducts(vectors);
    List<double[]> directions = new ArrayList<>();
    for (int k = 0; k < eigen.size(); k++) {
      if (eigen.value(k) > 1e-12) {
        directions.add(
            wide
                ? Vectors.scaled(
                    1 / Math.sqrt(eigen.value(k)), Vectors.combine(vectors, eigen.vector(k)))
                : eigen.vector(k));
      }
    }
    return directions;
  }

  /** The coefficients of orthogonal components under the best penalty. */
  private double[] shrink(double[][] components, double[] response) {
    double[] squares =
        Vectors.tabulate(components.length, k -> Vectors.dot(components[k], components[k]));
    double[] products =
        Vectors.tabulate(components.length, k -> Vectors.dot(components[k], response));
    double total = Vectors.dot(response, response);
    double best = PENALTIES[0];
    double lowest = Double.POSITIVE_INFINITY;
    for (double penalty : PENALTIES) {
      double unexplained = total;
      double deviance = 0;
      for (int k = 0; k < squares.length; k++) {
        unexplained -= products[k] * products[k] / (squares[k] + penalty);
        deviance += Math.log(1 + squares[k] / penalty);
      }
      deviance += (training.length - 1) * Math.log(unexplained);
      if (deviance < lowest - MARGIN) {
        lowest = deviance;
        best = penalty;
      }
    }
    double penalty = best;
    return Vectors.tabulate(squares.length, k -> products[k] / (squares[k] + penalty));
  }

  double predict(int response, int point) {
    double prediction = intercepts[response];
    for (int j = 0; j < centres.length; j++) {
      prediction += slopes[response][j] * scales[j] * (sample.features[j][point] - centres[j]);
    }
    return prediction;
  }
}
