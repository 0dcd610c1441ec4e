package pairedcrt.variance;

import pairedcrt.estimator.LinearFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * The heteroskedasticity-consistent variances HC0 to HC3 (MacKinnon and White 1985), on one row per
 * cluster.
 */
public final class Sandwich implements Variance {
  private static final double FULL_LEVERAGE = 1e-10;

  private final LinearFit fit;
  private final int type;
  private final double[] leverage;

  public Sandwich(LinearFit fit, int type, Workspace workspace) {
    this.fit = fit;
    this.type = type;
    leverage = workspace.take();
  }

  @Override
  public int terms(int set, double[][] out) {
    for (int row = 0; row < fit.rows(); row++) {
      Lanes.multiply(fit.loading(row), fit.residual(row), out[row]);
      if (type >= 2) {
        inflate(row, out[row]);
      }
    }
    return fit.rows();
  }

  /**
   * A row with leverage 1 has no residual. That is harmless when the row has no say in the estimate
   * either, as with a factor level of its own. Otherwise the variance cannot be estimated.
   */
  private void inflate(int row, double[] term) {
    fit.leverage(row, leverage);
    double[] loading = fit.loading(row);
    for (int lane = 0; lane < term.length; lane++) {
      double complement = 1 - leverage[lane];
      if (complement > FULL_LEVERAGE) {
        term[lane] /= type == 2 ? Math.sqrt(complement) : complement;
      } else {
        term[lane] =
            loading[lane] * loading[lane] < FULL_LEVERAGE * fit.bread()[lane] ? 0 : Double.NaN;
      }
    }
  }

  @Override
  public void finish(double[] sum, double[] df) {
    if (type == 1) {
      Lanes.affine(fit.rowsUsed(), sum, 0, sum);
      Lanes.divide(sum, fit.residualDf(), sum);
    }
    Lanes.copy(fit.residualDf(), df);
  }
}
