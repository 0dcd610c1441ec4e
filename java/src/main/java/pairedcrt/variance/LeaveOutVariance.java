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
  private final Trial trial;
  private double effectiveDf;

  public LeaveOutVariance(Fit fit) {
    super(fit, 1);
    trial = fit.trial();
    focus(trial.sets().againstControl(1));
  }

  @Override
  public void focus(double[] armWeights) {
    Sets sets = trial.sets();
    double total = 0;
    double squares = 0;
    for (int set = 0; set < sets.count(); set++) {
      double share = sets.sum(set, trial.sizes()) / trial.individuals();
      double spread = 0;
      for (int arm = 0; arm < armWeights.length; arm++) {
        spread += share * share * armWeights[arm] * armWeights[arm] / sets.armSize(set, arm);
      }
      total += spread;
      squares += spread * spread;
    }
    effectiveDf = Math.max(1, total * total / squares - 1);
  }

  @Override
  double degreesOfFreedom() {
    return effectiveDf;
  }
}
