package pairedcrt.learner;

import pairedcrt.job.Resources;
import pairedcrt.trial.Trial;

/** A way to predict each set from the other sets. */
public interface Learner {
  /** Does the work that no assignment changes. */
  ArmModels armModels(Trial trial, boolean weighted, Resources resources);

  /** Refuses a trial that is too small or too large for this learner. */
  default void check(Trial trial, boolean nested) {}

  /** Whether a learner that is not always quick can take batches of assignments here. */
  default boolean takesBatches(int covariates, boolean nested) {
    return false;
  }

  /** The covariates that the learner cannot use. */
  default int[] droppedCovariates(Trial trial) {
    return new int[0];
  }
}
