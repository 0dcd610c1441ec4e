package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

/** The sum of the sets' squared influences: the variances {@code loo} and {@code dcr}. */
public final class InfluenceVariance implements Variance {
  private final Fit fit;
  private final double degreesOfFreedom;

  private InfluenceVariance(Fit fit, double degreesOfFreedom) {
    this.fit = fit;
    this.degreesOfFreedom = degreesOfFreedom;
  }

  /** 4Σ(v − seen)²/N², on max(1, (Σn²)²/Σn⁴ − 1) df, where n is a set's total size. */
  public static Variance leaveOut(Fit fit) {
    Trial trial = fit.trial();
    double[] squares =
        Vectors.tabulate(
            trial.sets().count(),
            set -> {
              double share = trial.sets().sum(set, trial.sizes()) / trial.individuals();
              return share * share;
            });
    double total = Vectors.sum(squares);
    return new InfluenceVariance(
        fit, Math.max(1, total * total / Vectors.dot(squares, squares) - 1));
  }

  /** De Chaisemartin and Ramirez-Cuellar's pair-clustered variance; Σw²(D − τ)² for differences. */
  public static Variance pairClustered(Fit fit) {
    return new InfluenceVariance(fit, fit.trial().sets().count() - 1);
  }

  @Override
  public int terms(int set, double[][] out) {
    fit.influence(out[0]);
    return 1;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.fill(degreesOfFreedom, df);
  }
}
