package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.linalg.Lanes;

/** A multiple of the sum of the sets' squared influences, on one df fewer than there are sets. */
public class InfluenceVariance implements Variance {
  private final Fit fit;
  private final double factor;

  InfluenceVariance(Fit fit, double factor) {
    this.fit = fit;
    this.factor = factor;
  }

  /**
   * De Chaisemartin and Ramirez-Cuellar's pair-clustered variance (sections 6.2 and 6.3), which for
   * differences is Σw²(D − τ)².
   */
  public static Variance pairClustered(Fit fit) {
    return new InfluenceVariance(fit, 1);
  }

  /** The same times M/(M − 1), as the residuals come from the sets that the model was fitted to. */
  public static Variance corrected(Fit fit) {
    double sets = fit.trial().sets().count();
    return new InfluenceVariance(fit, sets / (sets - 1));
  }

  @Override
  public final int terms(int set, double[][] out) {
    fit.influence(out[0]);
    return 1;
  }

  double degreesOfFreedom() {
    return fit.trial().sets().count() - 1;
  }

  @Override
  public final void finish(double[] sum, double[] df) {
    Lanes.affine(factor, sum, 0, sum);
    Lanes.fill(degreesOfFreedom(), df);
  }
}
