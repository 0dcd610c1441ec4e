package pairedcrt.variance;

import pairedcrt.estimator.LinearFit;
import pairedcrt.estimator.RandomInterceptFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;

/** The model's own variance: the residual mean square times c'(X'WX)⁻¹c, as {@code lm} has it. */
public class Classical implements Variance {
  private final LinearFit fit;

  public Classical(LinearFit fit) {
    this.fit = fit;
  }

  /** The same for the mixed model, without a pass over the sets. */
  public static Variance ofMixedModel(RandomInterceptFit fit) {
    return new Classical(fit) {
      /** Each outcome has a fit of its own shape, whose coordinates are not comparable. */
      @Override
      public double[] direction() {
        return new double[] {1};
      }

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

  @Override
  public double[] direction() {
    return Vectors.scaled(1 / Math.sqrt(fit.bread()[0]), fit.whitenedContrast());
  }
}
