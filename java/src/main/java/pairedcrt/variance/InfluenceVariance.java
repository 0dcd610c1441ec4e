package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.linalg.Lanes;

/** A multiple of the sum of the units' squared influences, on one df fewer than there are units. */
public final class InfluenceVariance implements Variance {
  private final Fit fit;
  private final double factor;

  private InfluenceVariance(Fit fit, double factor) {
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

  /**
   * The same times M/(M − 1), as the residuals come from the units that the model was fitted to.
   */
  public static Variance corrected(Fit fit) {
    double units = fit.trial().sets().units();
    return new InfluenceVariance(fit, units / (units - 1));
  }

  @Override
  public int terms(int set, double[][] out) {
    return influences(fit, set, out);
  }

  /** Writes those of the visited set's units, and returns how many there are. */
  static int influences(Fit fit, int set, double[][] out) {
    if (fit.trial().sets().isLarge(set)) {
      fit.influences(out);
    } else {
      fit.influence(out[0]);
    }
    return fit.trial().sets().units(set);
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.affine(factor, sum, 0, sum);
    Lanes.fill(fit.trial().sets().units() - 1, df);
  }
}
