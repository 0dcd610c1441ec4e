package pairedcrt.learner.auto;

import java.util.Optional;
import pairedcrt.base.Options;
import pairedcrt.job.Resources;
import pairedcrt.learner.ArmModels;
import pairedcrt.learner.Learner;
import pairedcrt.trial.Trial;

/** The automatic learner, with or without its {@link Guard}. */
public final class AutoLearner implements Learner {
  /** Leaving out two of so many keeps 93% of a large set to learn from. */
  private static final int FOLDS = 30;

  private final boolean guarded;
  private final int folds;
  private volatile Optional<Groundwork> latest = Optional.empty();

  public AutoLearner(Options options) {
    guarded = options.flag("guard", true);
    folds = options.count("folds", FOLDS, 3, 1000);
  }

  @Override
  public boolean takesBatches(int covariates, boolean nested) {
    return true;
  }

  @Override
  public ArmModels armModels(Trial trial, boolean weighted, Resources resources) {
    Groundwork groundwork =
        latest
            .filter(known -> known.trial.differsOnlyInOutcomes(trial))
            .orElseGet(() -> new Groundwork(trial, guarded, folds));
    latest = Optional.of(groundwork);
    return new AutoModels(trial, groundwork, resources);
  }
}
