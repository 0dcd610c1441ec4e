package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.linalg.Lanes;

/** M/(M − 1)·Σ(w·D − τ/M)², where w·D is a set's contribution (section 6.3). */
public final class ImaiKingNall implements Variance {
  private final Fit fit;
  private final double sets;

  public ImaiKingNall(Fit fit) {
    this.fit = fit;
    sets = fit.trial().sets().count();
  }

  @Override
  public int terms(int set, double[][] out) {
    fit.contribution(out[0]);
    Lanes.addScaled(-1 / sets, fit.estimate(), out[0]);
    return 1;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.affine(sets / (sets - 1), sum, 0, sum);
    Lanes.fill(sets - 1, df);
  }
}
