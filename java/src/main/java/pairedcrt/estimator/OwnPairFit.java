package pairedcrt.estimator;

import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Sets;

/**
 * AMW and WLS-P, which without covariates impute a pair's sum from the pair itself (section 4.4).
 */
final class OwnPairFit extends LinearFit {
  OwnPairFit(TreatmentRows rows, Workspace workspace) {
    super(rows, workspace);
  }

  @Override
  public double[] imputedSums() {
    Sets sets = trial().sets();
    return Vectors.tabulate(
        trial().covariates().isEmpty() ? sets.count() : 0,
        set -> sets.sum(set, trial().outcomes(false)));
  }
}
