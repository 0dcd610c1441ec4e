package pairedcrt;

import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import pairedcrt.analysis.ContrastReport;
import pairedcrt.analysis.FitReport;
import pairedcrt.analysis.Pooled;
import pairedcrt.analysis.SharpenedQ;
import pairedcrt.analysis.SizeGaps;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.design.ConstrainedDraw;
import pairedcrt.design.Lottery;
import pairedcrt.design.Matching;
import pairedcrt.inference.Balance;
import pairedcrt.inference.ExactInference;
import pairedcrt.inference.MeanAllowance;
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
import pairedcrt.outcome.RareEvents;
import pairedcrt.outcome.ResponseWeights;
import pairedcrt.outcome.Spread;
import pairedcrt.outcome.TwoStage;
import pairedcrt.outcome.Variation;
import pairedcrt.simulation.PaperScenario;
import pairedcrt.simulation.Power;
import pairedcrt.simulation.Simulation;
import pairedcrt.trial.TrialColumns;
import pairedcrt.variance.EffectiveDf;

/** All that the engine can be asked. {@code docs/java-api.md} describes each work and input. */
final class Works {
  /** Up to this many outcome values, a fit takes a few milliseconds. */
  private static final int BRIEF_VALUES = 1000;

  static final Map<String, BiFunction<Inputs, Monitor, Results>> ALL =
      Map.ofEntries(
          Map.entry(
              "describe",
              (inputs, monitor) ->
                  Method.describe(
                      inputs.text("method"),
                      inputs.integer("covariate_count", 0),
                      inputs.integer("strata", 0) != 0)),
          Map.entry("check", (inputs, monitor) -> Method.checkDesign(inputs)),
          Map.entry("fit", FitReport::of),
          Map.entry("training_sets", (inputs, monitor) -> FitReport.trainingSets(inputs)),
          Map.entry("contrast", ContrastReport::of),
          Map.entry("pool", (inputs, monitor) -> Pooled.of(inputs)),
          Map.entry("sharpened", (inputs, monitor) -> SharpenedQ.of(inputs)),
          Map.entry("spread", (inputs, monitor) -> Spread.of(inputs)),
          Map.entry("survival", (inputs, monitor) -> KaplanMeier.of(inputs)),
          Map.entry("response", ResponseWeights::of),
          Map.entry("index", (inputs, monitor) -> IndexWeights.of(inputs)),
          Map.entry("moments", (inputs, monitor) -> ArmMoments.of(inputs)),
          Map.entry("variation", Variation::of),
          Map.entry("two_stage", TwoStage::of),
          Map.entry("rare_events", (inputs, monitor) -> RareEvents.of(inputs)),
          Map.entry("calibration", Calibration::of),
          Map.entry("attrition", (inputs, monitor) -> AttritionBounds.of(inputs)),
          Map.entry(
              "strata_gain",
              (inputs, monitor) ->
                  EffectiveDf.compareWithStrata(new TrialColumns(inputs).observed(0))),
          Map.entry("sizes", (inputs, monitor) -> SizeGaps.of(inputs)),
          Map.entry("test", RandomizationTest::of),
          Map.entry("mean_allowance", (inputs, monitor) -> MeanAllowance.of(inputs)),
          Map.entry("exact", ExactInference::of),
          Map.entry("balance", Balance::of),
          Map.entry(
              "paper_constants",
              (inputs, monitor) -> PaperScenario.constants(inputs.text("settings"))),
          Map.entry(
              "simulation",
              (inputs, monitor) ->
                  new Results().add("blocks", Simulation.of(inputs).runPart(monitor))),
          Map.entry(
              "simulation_summary",
              (inputs, monitor) -> Simulation.of(inputs).summarize(inputs.numbers("blocks"))),
          Map.entry("power", Power::of),
          Map.entry("power_part", Power::part),
          Map.entry("match", Matching::of),
          Map.entry("constrain", ConstrainedDraw::of),
          Map.entry("assign", (inputs, monitor) -> Lottery.of(inputs)));

  /** Any other name is refused, since a misspelt input would be left out in silence. */
  static final List<String> INPUTS =
      List.of(
          "set",
          "arm",
          "size",
          "outcomes",
          "covariates",
          "strata",
          "set_id",
          "cluster_id",
          "count",
          "covariate_products",
          "outcome_products",
          "predictions",
          "person_cluster",
          "person_outcomes",
          "person_covariates",
          "person_weight",
          "sampling_weight",
          "method",
          "settings",
          "scenario",
          "listed",
          "covariate_count",
          "first_fold",
          "known_nulls",
          "known_predictions",
          "arm_means",
          "contrast",
          "column",
          "weight",
          "within_squares",
          "cluster",
          "time",
          "event",
          "horizon",
          "summary",
          "observed",
          "values",
          "std_error",
          "df",
          "range",
          "effects",
          "sign",
          "weights",
          "arms",
          "variables",
          "distances",
          "gaps",
          "bounded",
          "sets",
          "records",
          "seed",
          "treated_per_set",
          "blocks",
          "point",
          "known_points");

  /** For works on rows that are no trial, the arrays that must each have a value for every row. */
  private static final Map<String, List<String>> ROWS =
      Map.of(
          "survival", List.of("cluster", "arm", "time", "event", "weight"),
          "rare_events", List.of("arm", "event", "size"),
          "response", List.of("cluster", "arm", "observed", "weight"),
          "attrition", List.of("set", "arm", "observed", "values", "weight"),
          "constrain", List.of("set", "arm"));

  private Works() {}

  /** A fault in gathering the inputs fails the job, like any other. */
  static int start(String work, UnaryOperator<Inputs> gather) {
    try {
      if (work == null || !ALL.containsKey(work)) {
        throw new Refusal(
            "argument",
            "There is no work \"" + work + "\". Use one of " + new TreeSet<>(ALL.keySet()) + ".");
      }
      Inputs inputs = gather.apply(new Inputs()).requireAmong(INPUTS);
      inputs.requireRows(ROWS.getOrDefault(work, List.of()));
      return Jobs.add(
          new Job(monitor -> ALL.get(work).apply(inputs, monitor), isBrief(work, inputs)));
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
            && inputs.numbers("person_cluster").length <= BRIEF_VALUES
            && inputs.numbers("covariates").length <= 4 * BRIEF_VALUES
            && Method.isLinearTime(inputs.text("method")));
  }
}
