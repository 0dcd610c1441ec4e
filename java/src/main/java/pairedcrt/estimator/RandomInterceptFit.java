package pairedcrt.estimator;

import org.ejml.data.DMatrixRMaj;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.Reml;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/** WLS-R (section 3.5): weights n, with a random intercept for each set. */
public final class RandomInterceptFit extends LinearFit {
  private final Reml reml;

  private RandomInterceptFit(OutcomeRows rows, Reml reml, Workspace workspace) {
    super(rows, reml, workspace);
    this.reml = reml;
  }

  public static RandomInterceptFit of(Trial trial, Workspace workspace) {
    OutcomeRows rows = new OutcomeRows(trial, Arrangement::size);
    return new RandomInterceptFit(rows, new Reml(rows, workspace), workspace);
  }

  /**
   * For the visited set, DD', where multiplying its rows by the inverse of D' decorrelates them.
   * With W the set's size, v = √(n/W) and k = √(1 + λW) − 1, D is (I + k·vv')·diag(1/√n).
   */
  public DMatrixRMaj covarianceProduct(int lane) {
    double total = trial().sets().sum(visited, trial().sizes());
    double k = Math.sqrt(1 + reml.varianceRatio()[lane] * total) - 1;
    DMatrixRMaj product = new DMatrixRMaj(rows(), rows());
    for (int a = 0; a < rows(); a++) {
      double first = unscale(a)[lane];
      for (int b = 0; b < rows(); b++) {
        double second = unscale(b)[lane];
        double shared = k * (first * first + second * second + k * rows() / total);
        product.set(a, b, (a == b ? first * first : 0) + shared / (total * first * second));
      }
    }
    return product;
  }

  /** The sum of the squared residuals over all sets, which the REML search leaves behind. */
  public double[] residualSquares() {
    return reml.residualSquares();
  }
}
