package pairedcrt.learner;

import pairedcrt.regression.Rows;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/** The model of one arm's outcome. Its points are that arm's clusters, then the others. */
public final class ArmRows extends Rows {
  private final int arm;
  private final boolean weighted;
  private final Covariate[] covariates;

  public ArmRows(Trial trial, int arm, boolean weighted) {
    super(trial, magnitudesOf(1, trial.covariates()), 1);
    this.arm = arm;
    this.weighted = weighted;
    covariates = trial.covariates().toArray(new Covariate[0]);
  }

  @Override
  public int trainingRows(int set) {
    return trial().sets().armSize(set, arm);
  }

  @Override
  public int points(int set) {
    return trial().sets().size(set);
  }

  /** The point at which a slot's cluster stands. */
  int point(int set, int slot) {
    int first = trial().sets().firstSlot(set, arm);
    int count = trainingRows(set);
    return slot < first ? slot + count : slot < first + count ? slot - first : slot;
  }

  @Override
  public void write(Arrangement set, double[] out) {
    for (int slot = 0; slot < set.slots(); slot++) {
      int next = point(set.set(), slot) * stride();
      out[next++] = weighted ? set.size(slot) : Math.signum(set.size(slot));
      out[next++] = 1;
      for (Covariate covariate : covariates) {
        out[next++] = covariate.centred(set.cluster(slot));
      }
      out[next] = set.outcome(slot);
    }
  }
}
