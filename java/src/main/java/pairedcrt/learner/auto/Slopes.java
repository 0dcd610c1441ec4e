package pairedcrt.learner.auto;

import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/** Slopes on the standardized covariates in every lane, and where they came from. */
final class Slopes {
  /** The slopes, and then the two weights below. */
  final double[][] values;

  /** The weight behind them of no adjustment at all. */
  final double[] unadjusted;

  /** The weight behind them of a regression of individuals. */
  final double[] individuals;

  Slopes(int covariates, Workspace workspace) {
    values = workspace.take(covariates + 2);
    unadjusted = values[covariates];
    individuals = values[covariates + 1];
  }

  void clear() {
    for (double[] value : values) {
      Lanes.fill(0, value);
    }
  }

  /** Turns weighted sums into means, given the sum of the weights, which is overwritten. */
  void divideBy(double[] total) {
    Lanes.affine(1, total, Double.MIN_NORMAL, total);
    for (double[] value : values) {
      Lanes.divide(value, total, value);
    }
  }
}
