package pairedcrt.variance;

import pairedcrt.estimator.LinearFit;
import pairedcrt.estimator.RandomInterceptFit;
import pairedcrt.linalg.Lanes;

/** The model's own variance: the residual mean square times the treatment's entry of (X'WX)⁻¹. */
public class Classical implements Variance {
  private final LinearFit fit;

  public Classical(LinearFit fit) {
    this.fit = fit;
  }

  /** The same for the mixed model, without a pass over the sets. */
  public static Variance ofMixedModel(RandomInterceptFit fit) {
    return new Classical(fit) {
      @Override
      public boolean needsSum() {
        return false;
      }

      @Override
      public void finish(double[] sum, double[] df) {
        Lanes.copy(fit.residualSquares(), sum);
        super.finish(sum, df);
      }
    };
  }

  @Override
  public int terms(int set, double[][] out) {
    for (int row = 0; row < fit.rows(); row++) {
      Lanes.copy(fit.residual(row), out[row]);
    }
    return fit.rows();
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.multiply(sum, fit.bread(), sum);
    Lanes.divide(sum, fit.residualDf(), sum);
    Lanes.copy(fit.residualDf(), df);
  }
}
