package pairedcrt.learner;

import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * {@link RidgeModel}'s choice of penalty, in every lane. It compares the exponentials of the
 * deviances, which need no logarithm.
 */
final class BatchPenalty {
  private final double[][] inverses;
  private final double[][][] squares;
  private final double[][] leastLeft;
  private final double[][] lowest;
  private final double[][] chosen;
  private final double[] ones;
  private final double[] determinant;
  private final double[] left;
  private final double[] score;

  BatchPenalty(int features, int responses, Workspace workspace) {
    inverses = workspace.take(features);
    squares = workspace.take(responses, features);
    leastLeft = workspace.take(responses);
    lowest = workspace.take(responses);
    chosen = workspace.take(responses);
    ones = workspace.take();
    determinant = workspace.take();
    left = workspace.take();
    score = workspace.take();
  }

  /** Turns each standardized response's products with the principal axes into its coefficients. */
  void shrink(double[][][] eigenvalues, double[][][] products, int df, int activeLanes) {
    double[] penalties = RidgeModel.PENALTIES;
    Lanes.fill(1, ones);
    invert(eigenvalues, penalties[penalties.length - 1]);
    for (int response = 0; response < squares.length; response++) {
      for (int k = 0; k < inverses.length; k++) {
        Lanes.multiply(products[response][k], products[response][k], squares[response][k]);
      }
      // Measured against the least that any penalty leaves, a power cannot underflow.
      Lanes.subtractDot(ones, squares[response], inverses, inverses.length, left);
      Lanes.divide(ones, left, leastLeft[response]);
      Lanes.fill(Double.POSITIVE_INFINITY, lowest[response]);
      Lanes.fill(penalties[0], chosen[response]);
    }
    for (double penalty : penalties) {
      invert(eigenvalues, penalty);
      for (int response = 0; response < squares.length; response++) {
        Lanes.subtractDot(ones, squares[response], inverses, inverses.length, left);
        Lanes.multiply(left, leastLeft[response], left);
        Lanes.copy(determinant, score);
        for (int power = df; power > 0; power >>= 1) {
          if ((power & 1) == 1) {
            Lanes.multiply(score, left, score);
          }
          if (power > 1) {
            Lanes.multiply(left, left, left);
          }
        }
        keepBetter(penalty, lowest[response], chosen[response], activeLanes);
      }
    }
    for (int response = 0; response < squares.length; response++) {
      for (int k = 0; k < inverses.length; k++) {
        Lanes.copy(chosen[response], left);
        Lanes.addScaled(1, eigenvalues[k][k], left);
        Lanes.divide(products[response][k], left, products[response][k]);
      }
    }
  }

  /** Fills 1/(d + λ) for each eigenvalue d, and the product of the 1 + d/λ. */
  private void invert(double[][][] eigenvalues, double penalty) {
    Lanes.fill(Math.pow(penalty, -inverses.length), determinant);
    for (int k = 0; k < inverses.length; k++) {
      Lanes.affine(1, eigenvalues[k][k], penalty, inverses[k]);
      Lanes.multiply(determinant, inverses[k], determinant);
      Lanes.divide(ones, inverses[k], inverses[k]);
    }
  }

  private void keepBetter(double penalty, double[] best, double[] choice, int activeLanes) {
    for (int lane = 0; lane < activeLanes; lane++) {
      if (score[lane] < best[lane]) {
        best[lane] = score[lane] * (1 - RidgeModel.MARGIN);
        choice[lane] = penalty;
      }
    }
  }
}
