package pairedcrt.learner;

import pairedcrt.job.Resources;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** A learner for any regression problem, which can therefore serve other targets than outcomes. */
public interface RowLearner extends Learner {
  /** Does the work that no assignment changes. Column 0 of the rows is an intercept. */
  LeaveOut prepare(Rows rows, Resources resources);

  /** The same for one arm of a trial with large sets. */
  FoldModel prepare(ArmFolds folds, Resources resources);

  /** Whether the differences model gives each covariate as its pair mean and its difference. */
  default boolean takesContrasts() {
    return false;
  }

  @Override
  default ArmModels armModels(Trial trial, boolean weighted, Resources resources) {
    return trial.sets().hasLarge()
        ? new StratifiedArms(trial, this, weighted, resources)
        : new SeparateArms(trial, this, weighted, resources);
  }
}
