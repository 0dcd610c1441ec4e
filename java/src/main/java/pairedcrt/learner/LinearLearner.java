package pairedcrt.learner;

import java.util.Arrays;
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
    return new LinearLeaveOut(rows, resources);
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
    if (training <= covariates) {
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

  /** Over the arms and the sets that may be left out. */
  public static int fewestTrainingRows(Trial trial) {
    Sets sets = trial.sets();
    int[][] rows = new int[sets.arms()][sets.count()];
    for (int set = 0; set < sets.count(); set++) {
      for (int slot = 0; slot < sets.size(set); slot++) {
        rows[sets.arm(set, slot)][set] += trial.sizes()[sets.first(set) + slot] > 0 ? 1 : 0;
      }
    }
    return Arrays.stream(rows)
        .mapToInt(own -> Arrays.stream(own).sum() - Arrays.stream(own).max().orElse(0))
        .min()
        .orElse(0);
  }

  @Override
  public int[] droppedCovariates(Trial trial) {
    return Collinearity.aliased(trial);
  }
}
