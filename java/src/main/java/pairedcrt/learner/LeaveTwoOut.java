package pairedcrt.learner;

import pairedcrt.linalg.Lanes;
import pairedcrt.regression.LeastSquares;
import pairedcrt.regression.Points;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Assignments;

/**
 * The two-row case of {@link LinearLeaveOut} for all M² choices of pairs, from whitened rows that
 * are kept instead of worked out each time.
 */
final class LeaveTwoOut {
  private final Rows rows;
  private final LeastSquares fit;
  private final Points points;
  private final double[][][] whitened;
  private final double[][][] residuals;
  private final double[][][] responses;
  private final double[][] unscale;
  private final double[][] complements;
  private final double[] cross;
  private final double[] determinant;
  private final double[] error;
  private boolean current;

  LeaveTwoOut(Rows rows, LeastSquares fit, Points points, int lanes) {
    this.rows = rows;
    this.fit = fit;
    this.points = points;
    int pairs = rows.trial().sets().count();
    whitened = new double[pairs][rows.columns()][lanes];
    residuals = new double[pairs][rows.responses()][lanes];
    responses = new double[pairs][rows.responses()][lanes];
    unscale = new double[pairs][lanes];
    complements = new double[pairs][lanes];
    cross = new double[lanes];
    determinant = new double[lanes];
    error = new double[lanes];
  }

  /** Says that the fit has moved on to another batch. */
  void forget() {
    current = false;
  }

  private void remember(Assignments batch) {
    for (int pair = 0; pair < whitened.length; pair++) {
      points.load(batch, pair);
      fit.cholesky().whiten(points.x(0), whitened[pair]);
      Lanes.dot(whitened[pair], whitened[pair], rows.columns(), cross);
      Lanes.affine(-1, cross, 1, complements[pair]);
      Lanes.copy(points.unscale(0), unscale[pair]);
      for (int response = 0; response < rows.responses(); response++) {
        Lanes.copy(points.y(0, response), responses[pair][response]);
        Lanes.subtractDot(
            points.y(0, response),
            whitened[pair],
            fit.whitenedCoefficients(response),
            rows.columns(),
            residuals[pair][response]);
      }
    }
    current = true;
  }

  /** Fills {@code out[response][0]}, and returns the determinant that it divided by. */
  double[] predict(Assignments batch, int pair, int other, double[][][] out) {
    if (!current) {
      remember(batch);
    }
    Lanes.dot(whitened[pair], whitened[other], rows.columns(), cross);
    Lanes.multiply(complements[pair], complements[other], determinant);
    Lanes.subtractProduct(cross, cross, determinant);
    for (int response = 0; response < rows.responses(); response++) {
      Lanes.multiply(complements[other], residuals[pair][response], error);
      Lanes.addProduct(cross, residuals[other][response], error);
      Lanes.divide(error, determinant, error);
      Lanes.subtract(responses[pair][response], error, error);
      Lanes.multiply(error, unscale[pair], out[response][0]);
    }
    return determinant;
  }
}
