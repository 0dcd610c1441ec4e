package pairedcrt.method;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.estimator.LeaveOutFit;
import pairedcrt.estimator.Target;
import pairedcrt.job.Resources;
import pairedcrt.learner.ArmFolds;
import pairedcrt.learner.ArmModels;
import pairedcrt.learner.Learner;
import pairedcrt.learner.LinearLearner;
import pairedcrt.learner.RowLearner;
import pairedcrt.learner.Sample;
import pairedcrt.method.LearnerKind.Trait;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/** The learner of a {@code loo} method, with its target and weighting. */
public final class Learning {
  private final LearnerKind kind;
  private final Options options;
  private final double[] supplied;
  private final boolean weighted;
  private final Learner made;
  private final Optional<Target> chosen;

  Learning(Options options, boolean hasCovariates, double[] supplied) {
    this.options = options;
    this.supplied = supplied;
    kind = Catalogue.learner(options.text("learner", hasCovariates ? "wls" : "mean"));
    weighted = options.flag("weighted", !isMean());
    if (isMean() && hasCovariates) {
      throw new Refusal(
          "method", "learner_mean() cannot use covariates. Leave them out, or use learner_auto().");
    }
    if (isGuarded() && !kind.keys.contains("guard")) {
      throw new Refusal(
          "method",
          "Learner \"" + kind.name + "\" has no guard. Leave it out, or use learner_auto().");
    }
    String label = options.choice("target", "blend", "outcomes", "differences", "nested");
    chosen =
        options.has("target")
            ? Optional.of(Target.valueOf(label.toUpperCase(Locale.ROOT)))
            : Optional.empty();
    if (!serves(chosen.orElse(Target.OUTCOMES))) {
      throw new Refusal(
          "method",
          "Learner \""
              + kind.name
              + "\" has no target \""
              + label
              + "\". Use \"outcomes\", which is exactly unbiased, or learner_wls() or learner_ridge().");
    }
    // A learner checks its settings when it is made, so those of the others cannot pass unread.
    Catalogue.LEARNERS.forEach(
        any -> Objects.requireNonNull(any.maker.apply(options, new double[0])));
    made = kind.maker.apply(options, new double[0]);
  }

  private boolean isMean() {
    return kind.name.equals("mean");
  }

  private boolean isGuarded() {
    return options.flag("guard", kind.keys.contains("guard"));
  }

  /** Whether the caller makes the predictions. */
  public boolean isSupplied() {
    return has(Trait.SUPPLIED);
  }

  private boolean serves(Target target) {
    return target == Target.OUTCOMES
        || has(target == Target.NESTED ? Trait.NESTED_TARGET : Trait.PAIR_TARGETS);
  }

  boolean has(Trait trait) {
    return kind.traits.contains(trait);
  }

  boolean takesBatches(int covariates) {
    return has(Trait.QUICK) || learner().takesBatches(covariates, isNested());
  }

  boolean isNested() {
    return chosen.equals(Optional.of(Target.NESTED));
  }

  Target target(Trial trial) {
    return chosen.orElseGet(
        () ->
            !isMean() && serves(Target.BLEND) && Feature.of(trial).isEmpty()
                ? Target.BLEND
                : Target.OUTCOMES);
  }

  private Learner learner() {
    return learner(supplied);
  }

  /** Supplied predictions are used up. Any other learner is kept, with what it has prepared. */
  private Learner learner(double[] predictions) {
    return isSupplied() ? kind.maker.apply(options, predictions) : made;
  }

  /** Whether its predictions are the same, but for rounding, in any order of a set's clusters. */
  public boolean ignoresOrder() {
    return has(Trait.ORDERLESS);
  }

  void check(Trial trial) {
    Target target = target(trial);
    if (target != Target.OUTCOMES && !Feature.of(trial).isEmpty()) {
      throw Feature.of(trial)
          .iterator()
          .next()
          .refusal("Target \"" + target.label() + "\"", "Use target \"outcomes\".", trial);
    }
    learner().check(trial, target == Target.NESTED);
  }

  /** The regression problems that a model outside the engine must solve. */
  private List<Rows> problems(Trial trial) {
    if (!(learner() instanceof RowLearner)) {
      throw new Refusal("method", "This learner poses no regression problems. Use \"custom\".");
    }
    return (trial.sets().arms() == 1 ? Target.OUTCOMES : target(trial))
        .problems(trial, (RowLearner) learner(), weighted);
  }

  /**
   * Adds those problems, as {@code p0_x}, {@code p1_x} and so on. Large sets pose a problem for
   * each fold instead, which come a page at a time from the {@code first} on.
   */
  public Results pose(Trial trial, int firstFold, Results results) {
    Assignments observed = new Assignments(trial.sets(), 1);
    List<Rows> problems = problems(trial);
    if (trial.sets().hasLarge()) {
      List<ArmFolds> arms =
          IntStream.range(0, trial.sets().arms())
              .mapToObj(arm -> new ArmFolds(trial, arm, weighted).under(observed, 0))
              .collect(Collectors.toList());
      return ArmFolds.export(arms, firstFold, results);
    }
    for (int k = 0; k < problems.size(); k++) {
      new Sample(problems.get(k), observed, 0).export("p" + k + "_", results);
    }
    return results.add("problems", problems.size());
  }

  /**
   * Its model of a trial that is {@link Trial#asOneArm}, with the caller's {@code predictions} if
   * it {@link #isSupplied}.
   */
  public ArmModels blindModel(Trial blind, double[] predictions, Resources resources) {
    return learner(predictions).armModels(blind, weighted, resources);
  }

  LeaveOutFit fit(Trial trial, Resources resources) {
    return new LeaveOutFit(trial, learner(), target(trial), weighted, resources);
  }

  void describe(Trial trial, Results results) {
    results
        .addText("learner", kind.name)
        .addText(
            "learner_words",
            Catalogue.wordsFor(trial, kind.words)
                + (isGuarded() ? ", guarded against extrapolation" : ""))
        .addText("traits", kind.traitLabels())
        .addFlag("guard", isGuarded())
        .addText("target", target(trial).label());
  }

  /** For least squares, the columns of its widest model, and the fewest rows that train one. */
  void describeLoad(Trial trial, Results results) {
    if (has(Trait.UNPENALIZED)) {
      List<Rows> problems = problems(trial);
      results
          .add("model_columns", problems.get(problems.size() - 1).columns() - 1)
          .add("training_rows", LinearLearner.fewestTrainingRows(trial));
    }
  }
}
