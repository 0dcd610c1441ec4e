package pairedcrt.estimator;

import pairedcrt.regression.Rows;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/** The model of one arm's outcome. Its points are that arm's clusters, then the other arm's. */
final class ArmRows extends Rows {
  private final boolean treatedArm;
  private final boolean weighted;
  private final Covariate[] covariates;

  ArmRows(Trial trial, boolean treatedArm, boolean weighted) {
    super(trial, magnitudesOf(1, trial.covariates()), 1);
    this.treatedArm = treatedArm;
    this.weighted = weighted;
    covariates = trial.covariates().toArray(new Covariate[0]);
  }

  @Override
  public int trainingRows(int set) {
    return trial().sets().armSize(set, treatedArm);
  }

  @Override
  public int points(int set) {
    return trial().sets().size(set);
  }

  /** The point at which a slot's cluster stands. */
  int point(int set, int slot) {
    if (treatedArm) {
      return slot;
    }
    int treated = trial().sets().treated(set);
    return slot < treated ? slot + trainingRows(set) : slot - treated;
  }

  @Override
  public void write(Arrangement set, double[] out) {
    for (int slot = 0; slot < set.slots(); slot++) {
      int next = point(set.set(), slot) * stride();
      out[next++] = weighted ? set.size(slot) : 1;
      out[next++] = 1;
      for (Covariate covariate : covariates) {
        out[next++] = covariate.centred(set.cluster(slot));
      }
      out[next] = set.outcome(slot);
    }
  }
}
