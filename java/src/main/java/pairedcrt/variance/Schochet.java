package pairedcrt.variance;

import pairedcrt.estimator.LinearFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

/**
 * Schochet, Pashley, Miratrix and Kautz (section 6.3): 2M/(M − 1)·Σw²(rt² + rc²), with w ∝
 * nt·nc/(nt + nc).
 */
public final class Schochet implements Variance {
  private final LinearFit fit;
  private final double[] weights;

  public Schochet(LinearFit fit) {
    this.fit = fit;
    weights = pairWeights(fit.trial());
  }

  /** The weights that fixed effects give the pairs' differences, scaled to add up to 1. */
  static double[] pairWeights(Trial trial) {
    double[] sizes = trial.sizes();
    double[] harmonic =
        Vectors.tabulate(
            sizes.length / 2, pair -> 1 / (1 / sizes[2 * pair] + 1 / sizes[2 * pair + 1]));
    return Vectors.scaled(1 / Vectors.sum(harmonic), harmonic);
  }

  @Override
  public int terms(int set, double[][] out) {
    for (int row = 0; row < 2; row++) {
      Lanes.fill(0, out[row]);
      Lanes.addProduct(weights[set], fit.residual(row), fit.unscale(row), out[row]);
    }
    return 2;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.affine(2.0 * weights.length / (weights.length - 1), sum, 0, sum);
    Lanes.fill(weights.length - 1, df);
  }
}
