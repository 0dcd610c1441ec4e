package pairedcrt.variance;

import pairedcrt.estimator.Fit;
import pairedcrt.linalg.Lanes;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;

/**
 * 4Σ(v − seen)²/N² (section 6.4), on the {@link EffectiveDf}. A cluster of a large set adds its own
 * squared term times (m − 1)/m, where its arm has m clusters in the set. With equal sizes and no
 * covariates, that is Neyman's variance.
 */
public final class LeaveOutVariance implements Variance {
  private final Fit fit;
  private final Sets sets;
  private final EffectiveDf ofSmallSets;
  private final Arrangement arrangement;
  private double[] weights;
  private Assignments batch;

  public LeaveOutVariance(Fit fit) {
    this.fit = fit;
    sets = fit.trial().sets();
    ofSmallSets = EffectiveDf.ofSmallSets(fit.trial(), sets);
    arrangement = new Arrangement(fit.trial());
    weights = sets.againstControl(1);
  }

  @Override
  public void focus(double[] armWeights) {
    weights = armWeights;
  }

  @Override
  public void start(Assignments newBatch) {
    batch = newBatch;
  }

  @Override
  public int terms(int set, double[][] out) {
    int count = InfluenceVariance.influences(fit, set, out);
    for (int slot = 0; sets.isLarge(set) && slot < count; slot++) {
      Lanes.affine(
          Math.sqrt(1 - 1.0 / sets.armSize(set, sets.arm(set, slot))), out[slot], 0, out[slot]);
    }
    return count;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.fill(degreesIn(0).of(weights), df);
    for (int lane = 1; sets.hasLarge() && lane < batch.active(); lane++) {
      df[lane] = degreesIn(lane).of(weights);
    }
  }

  /** The clusters of a large set bring their sizes to the arms that they got. */
  private Degrees degreesIn(int lane) {
    EffectiveDf units = ofSmallSets.copy();
    for (int set = 0; sets.hasLarge() && set < sets.count(); set++) {
      if (sets.isLarge(set)) {
        units.addClusters(arrangement.assigned(set, batch, lane));
      }
    }
    return units.degrees();
  }

  @Override
  public Degrees degrees(double df) {
    return degreesIn(0);
  }
}
