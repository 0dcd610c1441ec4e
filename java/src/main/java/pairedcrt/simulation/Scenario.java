package pairedcrt.simulation;

import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.trial.Trial;

/** A source of populations: trials with both potential outcomes. */
interface Scenario {
  /** Every population has the same sets. Covariate 0 of a generated one is the cluster's size. */
  Trial draw(UniformRandomProvider random);

  /** Whether every draw is the same population. */
  default boolean isFixed() {
    return false;
  }

  static Options parse(String text) {
    return Options.parse(
        text,
        "kind",
        "pairs",
        "set_size",
        "allocation",
        "estimand",
        "mean_effect",
        "matched_sizes",
        "size_low",
        "size_high",
        "size_jitter",
        "size_centre",
        "effect_slope",
        "outcome_slope",
        "pair_variance",
        "covariate_variance",
        "cluster_variance",
        "individual_variance",
        "icc",
        "mean_size",
        "size_cv",
        "size_correlation",
        "pair_correlation",
        "r_squared",
        "binary",
        "control_mean",
        "sd",
        "correlation",
        "rate",
        "k",
        "attrition",
        "individual_r_squared");
  }

  /** {@code data} is consulted only by the kind that rests on the user's clusters. */
  static Scenario of(Options options, Supplier<Trial> data) {
    Refusal.unless(
        Stream.of("set_size", "allocation", "estimand").noneMatch(options::has)
            || options.text("kind", "").equals("plan"),
        "Only a plan has a `set_size`, an `allocation` or an `estimand`.");
    switch (options.choice("kind", "paper", "plan", "data")) {
      case "paper":
        return new PaperScenario(options);
      case "plan":
        return new PlanScenario(options);
      default:
        return new DataScenario(options, data.get());
    }
  }
}
