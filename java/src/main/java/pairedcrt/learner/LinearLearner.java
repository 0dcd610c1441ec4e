package pairedcrt.learner;

import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.regression.Collinearity;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Least squares with an intercept. Without covariates it is the mean learner. */
public final class LinearLearner implements RowLearner {
  @Override
  public LeaveOut prepare(Rows rows, Resources resources) {
    LeaveOut model = new LinearLeaveOut(rows, resources);
    return resources.workspace().lanes() == 1
        ? new Remembered(model, rows, resources.workspace())
        : model;
  }

  @Override
  public FoldModel prepare(ArmFolds folds, Resources resources) {
    return new LinearFolds(folds, resources.monitor());
  }

  @Override
  public void check(Trial trial, boolean nested) {
    Sets sets = trial.sets();
    if (nested) {
      Limits.require(
          sets.count(),
          Limits.NESTED_PAIRS,
          "pairs for target \"nested\"",
          "Use \"blend\", whose bias is negligible at this size.");
    }
    int leftOut = nested ? 2 : 1;
    int training =
        trial.emptyClusters() == 0 && sets.allPairs()
            ? sets.count() - leftOut
            : fewestTrainingRows(trial);
    if (training > trial.covariates().size()) {
      return;
    }
    int covariates = trial.covariates().size() - droppedCovariates(trial).length;
    if (sets.hasLarge()) {
      // Without covariates, a stratum that has nothing to train on takes the overall mean.
      if (covariates > 0 && training <= covariates) {
        throw new Refusal(
            "too_few",
            "Least squares on "
                + covariates
                + " covariate columns, with an intercept for each stratum, needs more clusters: an arm is "
                + (covariates + 1 - training)
                + " short. Use fewer covariates, or learner_auto().");
      }
    } else if (training <= covariates) {
      throw new Refusal(
          "too_few",
          "Least squares on "
              + covariates
              + " covariate columns needs at least "
              + (covariates + 1 + leftOut)
              + " pairs, but there are "
              + (training + leftOut)
              + ". Use fewer covariates, or learner_auto().");
    }
  }

  /**
   * Over the arms and the units that may be left out, less one for each intercept after the first.
   */
  public static int fewestTrainingRows(Trial trial) {
    Sets sets = trial.sets();
    int fewest = Integer.MAX_VALUE;
    for (int arm = 0; arm < sets.arms(); arm++) {
      int rows = 0;
      int leftOut = 0;
      int intercepts = 0;
      boolean anySmall = false;
      for (int set = 0; set < sets.count(); set++) {
        int own = 0;
        for (int k = 0; k < sets.armSize(set, arm); k++) {
          own += trial.sizes()[sets.first(set) + sets.firstSlot(set, arm) + k] > 0 ? 1 : 0;
        }
        rows += own;
        leftOut = Math.max(leftOut, sets.isLarge(set) ? Math.min(1, own) : own);
        intercepts += sets.isLarge(set) && own > 0 ? 1 : 0;
        anySmall |= !sets.isLarge(set);
      }
      fewest = Math.min(fewest, rows - leftOut - Math.max(0, intercepts - (anySmall ? 0 : 1)));
    }
    return fewest;
  }

  @Override
  public int[] droppedCovariates(Trial trial) {
    return Collinearity.aliased(trial);
  }
}
