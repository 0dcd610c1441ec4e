package pairedcrt.learner;

import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** A way to predict each set from the other sets. */
public interface Learner {
  /** Does the work that no assignment changes. Column 0 of the rows is an intercept. */
  LeaveOut prepare(Rows rows, Resources resources);

  /** Refuses a trial that is too small or too large for this learner. */
  void check(Trial trial, boolean nested);

  /** Whether the differences model gives each covariate as its pair mean and its difference. */
  default boolean takesContrasts() {
    return false;
  }

  /** The covariates that the learner cannot use. */
  default int[] droppedCovariates(Trial trial) {
    return new int[0];
  }

  /** The refusal of learners that cannot leave two sets out. */
  static Refusal notLinear() {
    return new Refusal(
        "method",
        "Target \"nested\" is for learner_wls() and learner_ridge(). Use \"outcomes\" or \"differences\", which are exactly unbiased too, or \"blend\".");
  }
}
