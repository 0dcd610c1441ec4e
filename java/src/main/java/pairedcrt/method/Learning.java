package pairedcrt.method;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.estimator.LeaveOutFit;
import pairedcrt.estimator.Target;
import pairedcrt.job.Resources;
import pairedcrt.learner.Learner;
import pairedcrt.learner.LinearLearner;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** The learner of a {@code loo} method, with its target and weighting. */
public final class Learning {
  private final String name;
  private final Options options;
  private final double[] supplied;
  private final boolean weighted;

  Learning(Options options, boolean hasCovariates, double[] supplied) {
    this.options = options;
    this.supplied = supplied;
    name = options.text("learner", hasCovariates ? "wls" : "mean");
    weighted = options.flag("weighted", !name.equals("mean"));
    if (name.equals("mean") && hasCovariates) {
      throw new Refusal(
          "method", "learner_mean() cannot use covariates. Leave them out, or use learner_wls().");
    }
  }

  public String name() {
    return name;
  }

  public Target target(Sets sets) {
    if (!options.has("target")) {
      return name.equals("mean") || !sets.allPairs() ? Target.OUTCOMES : Target.BLEND;
    }
    return Target.valueOf(
        options
            .choice("target", "blend", "outcomes", "differences", "nested")
            .toUpperCase(Locale.ROOT));
  }

  private Learner learner() {
    return Catalogue.learner(name, options, supplied);
  }

  /** Whether batches of assignments would gain nothing. */
  boolean isLaneByLane() {
    return !(learner() instanceof LinearLearner);
  }

  void check(Trial trial) {
    Target target = target(trial.sets());
    if (target != Target.OUTCOMES && !trial.sets().allPairs()) {
      throw new Refusal(
          "larger_sets",
          "Target \""
              + target.label()
              + "\" is defined for pairs only, and the trial has larger sets: {items}. Use target \"outcomes\".",
          trial.sets().largerSets());
    }
    learner().check(trial, target == Target.NESTED);
  }

  /** The regression problems that a model outside the engine must solve. */
  public List<Rows> problems(Trial trial) {
    return target(trial.sets()).problems(trial, learner(), weighted);
  }

  LeaveOutFit fit(Trial trial, Resources resources) {
    return new LeaveOutFit(trial, learner(), target(trial.sets()), weighted, resources);
  }

  /** Equal for learners that give the same fit. */
  String key() {
    return Stream.of("target", "trees", "mtry", "min_node", "seed")
        .map(key -> options.text(key, ""))
        .collect(Collectors.joining(";", name + weighted, ""));
  }
}
