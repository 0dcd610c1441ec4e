package pairedcrt.variance;

import pairedcrt.estimator.TotalsFit;
import pairedcrt.linalg.Lanes;

/** 16M²s²/(N²(2M − 1)), where s² is the sample variance of the 2M adjusted totals (section 6.1). */
public final class MiddletonAronow implements Variance {
  private final TotalsFit fit;

  public MiddletonAronow(TotalsFit fit) {
    this.fit = fit;
  }

  @Override
  public int terms(int set, double[][] out) {
    fit.centredTotal(0, out[0]);
    fit.centredTotal(1, out[1]);
    return 2;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    double pairs = fit.trial().sets().count();
    Lanes.affine(4 / ((2 * pairs - 1) * (2 * pairs - 1)), sum, 0, sum);
    Lanes.fill(pairs - 1, df);
  }
}
