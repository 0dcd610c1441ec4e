package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * 4Σ(v − seen)²/N² (section 6.4), on the effective df max(1, (Σa)²/Σa² − 1).
 *
 * <p>A set's a = n²·Σc²/m is what its term's variance would be with clusters alike: n is its total
 * size, and an arm has weight c and m clusters. The df are our addition to the paper.
 */
public final class LeaveOutVariance extends InfluenceVariance {
  private final Degrees degrees;
  private double effectiveDf;

  public LeaveOutVariance(Fit fit) {
    super(fit, 1);
    Trial trial = fit.trial();
    Sets sets = trial.sets();
    int arms = sets.arms();
    double[][] spreads = new double[arms][arms + 1];
    for (int set = 0; set < sets.count(); set++) {
      double share = sets.sum(set, trial.sizes()) / trial.individuals();
      for (int arm = 0; arm < arms; arm++) {
        double spread = share * share / sets.armSize(set, arm);
        for (int other = 0; other < arms; other++) {
          spreads[arm][other] += spread * share * share / sets.armSize(set, other);
        }
        spreads[arm][arms] += spread;
      }
    }
    degrees = Degrees.effective(spreads);
    focus(sets.againstControl(1));
  }

  @Override
  public void focus(double[] armWeights) {
    effectiveDf = degrees.of(armWeights);
  }

  @Override
  public Degrees degrees(double df) {
    return degrees;
  }

  @Override
  double degreesOfFreedom() {
    return effectiveDf;
  }
}
