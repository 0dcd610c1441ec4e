package pairedcrt;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import pairedcrt.analysis.ContrastReport;
import pairedcrt.analysis.FitReport;
import pairedcrt.analysis.SizeGaps;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.design.ConstrainedDraw;
import pairedcrt.design.Lottery;
import pairedcrt.design.Matching;
import pairedcrt.inference.Balance;
import pairedcrt.inference.ExactInference;
import pairedcrt.inference.RandomizationTest;
import pairedcrt.job.Job;
import pairedcrt.job.Jobs;
import pairedcrt.job.Monitor;
import pairedcrt.method.Method;
import pairedcrt.outcome.ArmMoments;
import pairedcrt.outcome.AttritionBounds;
import pairedcrt.outcome.Calibration;
import pairedcrt.outcome.IndexWeights;
import pairedcrt.outcome.KaplanMeier;
import pairedcrt.outcome.ResponseWeights;
import pairedcrt.outcome.Spread;
import pairedcrt.outcome.TwoStage;
import pairedcrt.outcome.Variation;
import pairedcrt.simulation.PaperScenario;
import pairedcrt.simulation.Power;
import pairedcrt.simulation.Simulation;
import pairedcrt.trial.TrialColumns;
import pairedcrt.variance.EffectiveDf;

/**
 * The R package's way in: any work by name, on named arrays. It may change between releases, unlike
 * {@link Engine}, whose methods read the jobs that it starts.
 */
public final class Bridge {
  /** Up to this many outcome values, a fit takes a few milliseconds. */
  private static final int BRIEF_VALUES = 1000;

  private Bridge() {}

  /**
   * {@code values} holds the arrays one after another, {@code names} their names between spaces,
   * and {@code texts} names and texts in turn.
   */
  public static int start(
      String work, String names, int[] lengths, double[] values, String[] texts) {
    return start(
        work,
        inputs -> {
          String[] keys = names.split(" ", -1);
          int from = 0;
          for (int k = 0; k < lengths.length; k++) {
            inputs.put(keys[k], Arrays.copyOfRange(values, from, from + lengths[k]));
            from += lengths[k];
          }
          for (int k = 0; k < texts.length; k += 2) {
            inputs.putText(texts[k], texts[k + 1]);
          }
          return inputs;
        });
  }

  /** A fault in gathering the inputs fails the job, like any other. */
  static int start(String work, UnaryOperator<Inputs> gather) {
    try {
      Inputs inputs = gather.apply(new Inputs());
      return Jobs.add(new Job(monitor -> run(work, inputs, monitor), isBrief(work, inputs)));
    } catch (Refusal refusal) {
      return Jobs.add(
          new Job(
              monitor -> {
                throw refusal;
              },
              true));
    }
  }

  private static boolean isBrief(String work, Inputs inputs) {
    return work.equals("describe")
        || (work.equals("fit")
            && inputs.count("set") == 1
            && inputs.numbers("outcomes").length <= BRIEF_VALUES
            && inputs.numbers("covariates").length <= 4 * BRIEF_VALUES
            && Method.isLinearTime(inputs.text("method")));
  }

  static Results run(String work, Inputs inputs, Monitor monitor) {
    switch (work) {
      case "describe":
        return Method.describe(
            inputs.text("method"),
            inputs.integers("covariate_count")[0],
            inputs.integer("strata", 0) != 0);
      case "fit":
        return FitReport.of(inputs, monitor);
      case "training_sets":
        return FitReport.trainingSets(inputs);
      case "contrast":
        return ContrastReport.of(inputs, monitor);
      case "arm_means":
        return ContrastReport.armMeans(inputs, monitor);
      case "ratio":
        return ContrastReport.ratio(inputs);
      case "homogeneity":
        return ContrastReport.homogeneity(inputs);
      case "spread":
        return Spread.of(inputs);
      case "survival":
        return KaplanMeier.of(inputs);
      case "response":
        return ResponseWeights.of(inputs, monitor);
      case "index":
        return IndexWeights.of(inputs);
      case "moments":
        return ArmMoments.of(inputs);
      case "variation":
        return Variation.of(inputs, monitor);
      case "two_stage":
        return TwoStage.of(inputs, monitor);
      case "calibration":
        return Calibration.of(inputs, monitor);
      case "attrition":
        return AttritionBounds.of(inputs);
      case "strata_gain":
        return EffectiveDf.compareWithStrata(new TrialColumns(inputs).observed(0));
      case "sizes":
        return SizeGaps.of(inputs);
      case "test":
        return RandomizationTest.of(inputs, monitor);
      case "exact":
        return ExactInference.of(inputs, monitor);
      case "balance":
        return Balance.of(new TrialColumns(inputs).observed(0), inputs.text("settings"), monitor);
      case "paper_constants":
        return PaperScenario.constants(inputs.text("settings"));
      case "simulation":
        return new Results().add("blocks", Simulation.of(inputs).runPart(monitor));
      case "simulation_summary":
        return Simulation.of(inputs).summarize(inputs.numbers("blocks"));
      case "power":
        return Power.of(inputs, monitor);
      case "power_part":
        return Power.part(inputs, monitor);
      case "match":
        return Matching.of(inputs, monitor);
      case "constrain":
        return ConstrainedDraw.of(inputs, monitor);
      case "assign":
        return Lottery.of(inputs);
      default:
        throw new Refusal("argument", "There is no work \"" + work + "\".");
    }
  }
}
