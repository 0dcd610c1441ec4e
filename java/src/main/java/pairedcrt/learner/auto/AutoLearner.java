package pairedcrt.learner.auto;

import pairedcrt.job.Resources;
import pairedcrt.learner.ArmModels;
import pairedcrt.learner.Learner;
import pairedcrt.trial.Trial;

/** The automatic learner, with or without its {@link Guard}. */
public final class AutoLearner implements Learner {
  private final boolean guarded;

  public AutoLearner(boolean guarded) {
    this.guarded = guarded;
  }

  @Override
  public boolean takesBatches(int covariates, boolean nested) {
    return true;
  }

  @Override
  public ArmModels armModels(Trial trial, boolean weighted, Resources resources) {
    return new AutoModels(trial, guarded, resources);
  }
}
