package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;

/** Donner and Klar's Σw²·Σw(D − τ)² (section 6.3), where w·(D − τ) is a pair's influence. */
public final class DonnerKlar implements Variance {
  private final Fit fit;
  private final double[] weights;

  public DonnerKlar(Fit fit) {
    this.fit = fit;
    weights = Schochet.pairWeights(fit.trial());
  }

  @Override
  public int terms(int set, double[][] out) {
    fit.influence(out[0]);
    Lanes.affine(1 / Math.sqrt(weights[set]), out[0], 0, out[0]);
    return 1;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.affine(Vectors.dot(weights, weights), sum, 0, sum);
    Lanes.fill(weights.length - 1, df);
  }
}
