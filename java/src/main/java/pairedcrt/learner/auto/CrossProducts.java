package pairedcrt.learner.auto;

import java.util.Arrays;

/**
 * The weighted cross products of rows that hold free terms, then covariates, then the outcome. Sums
 * over sets can be added and taken away, so leaving a set out costs no pass over the others.
 */
final class CrossProducts {
  /** A free term of which the earlier ones leave less than this share is dropped. */
  private static final double ALIASED = 1e-9;

  private final int free;
  final int covariates;

  /** The lower triangle. */
  private final double[][] values;

  /** The rows, less any terms fitted to them. */
  double df;

  /** A sum of squares below this is rounding error. */
  private double floor;

  CrossProducts(int free, int covariates) {
    this.free = free;
    this.covariates = covariates;
    values = new double[free + covariates + 1][];
    Arrays.setAll(values, row -> new double[row + 1]);
  }

  void clear() {
    for (double[] row : values) {
      Arrays.fill(row, 0);
    }
    df = 0;
  }

  /** Adds a row's products, and leaves the caller to count it. */
  void add(double weight, double[] row) {
    for (int i = 0; i < values.length; i++) {
      double scaled = weight * row[i];
      double[] own = values[i];
      for (int j = 0; j <= i; j++) {
        own[j] += scaled * row[j];
      }
    }
  }

  /** Adds to one product. Covariates count from 0, and the outcome follows them. */
  void add(int first, int second, double product) {
    values[free + first][free + second] += product;
  }

  /** Turns one set's products into those of all the others, with the free terms fitted. */
  void complement(CrossProducts total) {
    for (int i = 0; i < values.length; i++) {
      for (int j = 0; j <= i; j++) {
        values[i][j] = total.values[i][j] - values[i][j];
      }
    }
    df = total.df - df;

    floor = Math.max(1e-12 * total.get(covariates, covariates), 1e-200);
    for (int term = 0; term < free; term++) {
      if (values[term][term] > ALIASED * total.values[term][term]) {
        fit(term);
      }
    }
  }

  private void fit(int term) {
    double pivot = values[term][term];
    for (int i = term + 1; i < values.length; i++) {
      double slope = values[i][term] / pivot;
      for (int j = term + 1; j <= i; j++) {
        values[i][j] -= slope * values[j][term];
      }
    }
    df--;
  }

  double get(int first, int second) {
    return first < second
        ? values[free + second][free + first]
        : values[free + first][free + second];
  }

  /** For the residuals y − x'b, the product with each covariate and then with themselves. */
  double[] residualProducts(double[] slopes) {
    double[] products = new double[covariates + 1];
    products[covariates] = get(covariates, covariates);
    for (int i = 0; i < covariates; i++) {
      products[i] = get(covariates, i);
      for (int j = 0; j < covariates; j++) {
        products[i] -= get(i, j) * slopes[j];
      }
      products[covariates] -= slopes[i] * (get(covariates, i) + products[i]);
    }
    return products;
  }

  /** The log likelihood of a model that leaves these squares, with the error's variance unknown. */
  double logLikelihood(double squares) {
    return -df * Math.log(squares > floor ? squares : floor) / 2;
  }

  /** The share of the outcome's squares that the slopes leave, up to 1. */
  double unexplained(double[] slopes) {
    double squares = get(covariates, covariates);
    return squares > floor
        ? Math.max(0, Math.min(1, residualProducts(slopes)[covariates] / squares))
        : 1;
  }
}
