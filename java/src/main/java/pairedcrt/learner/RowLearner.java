package pairedcrt.learner;

import pairedcrt.job.Resources;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** A learner for any regression problem, which can therefore serve other targets than outcomes. */
public interface RowLearner extends Learner {
  /** Does the work that no assignment changes. Column 0 of the rows is an intercept. */
  LeaveOut prepare(Rows rows, Resources resources);

  /** Whether the differences model gives each covariate as its pair mean and its difference. */
  default boolean takesContrasts() {
    return false;
  }

  @Override
  default ArmModels armModels(Trial trial, boolean weighted, Resources resources) {
    return new SeparateArms(trial, this, weighted, resources);
  }
}
