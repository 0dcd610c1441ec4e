package pairedcrt.learner;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.regression.Collinearity;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Least squares with an intercept. Without covariates it is the mean learner. */
public final class LinearLearner implements Learner {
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
    int training = sets.count() - leftOut;
    if (training > trial.covariates().size()) {
      return;
    }
    if (!sets.allPairs()) {
      training = Math.min(fewestTrainingRows(sets, true), fewestTrainingRows(sets, false));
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
              + sets.count()
              + ". Use fewer covariates, or learner_ridge().");
    }
  }

  private static int fewestTrainingRows(Sets sets, boolean treatedArm) {
    int[] rows =
        IntStream.range(0, sets.count()).map(set -> sets.armSize(set, treatedArm)).toArray();
    return Arrays.stream(rows).sum() - Arrays.stream(rows).max().orElse(0);
  }

  @Override
  public int[] droppedCovariates(Trial trial) {
    return Collinearity.aliased(trial);
  }
}
