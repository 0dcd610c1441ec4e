package pairedcrt.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.TrialColumns;

/**
 * Tests a constant effect on each outcome by redoing the whole analysis under other assignments.
 */
public final class RandomizationTest {
  private RandomizationTest() {}

  /**
   * With a {@code part}, it gives only the statistic's {@code values} in that share of the sampled
   * draws. A caller who has had those worked out elsewhere passes them in, whole, for each outcome.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    return SuppliedPredictions.orProblem(() -> run(inputs, monitor));
  }

  private static Results run(Inputs inputs, Monitor monitor) {
    Options options =
        Options.parse(
            inputs.text("settings"),
            "null",
            "statistic",
            "alternative",
            "draws",
            "seed",
            "level",
            "interval",
            "threads",
            "scale",
            "most_listed",
            "part",
            "parts");
    Alternative alternative = Alternative.of(options);
    double level = options.level();
    List<TrialColumns> trials = TrialColumns.all(inputs);
    String[] listed = inputs.texts("listed");
    List<Draws> draws =
        listed.length == 0
            ? Draws.shared(trials, options)
            : IntStream.range(0, listed.length)
                .mapToObj(k -> Draws.of(trials.get(k).sets(), listed[k], options))
                .collect(Collectors.toList());
    int outcomes = trials.stream().mapToInt(TrialColumns::outcomeCount).sum();
    Limits.require(
        (long) outcomes * draws.get(0).count,
        Limits.STORED_STATISTICS,
        "draws times outcomes",
        "Give fewer `draws`.");
    double[] nulls =
        options.has("null")
            ? Arrays.stream(options.numbers("null")).map(OutcomeTest.scale(options)::link).toArray()
            : new double[] {0};
    Refusal.unless(
        nulls.length == 1 || nulls.length == outcomes,
        "`null` must be one number, or one for each outcome.");
    int ends = !options.flag("interval", true) ? 0 : alternative == Alternative.TWO_SIDED ? 2 : 1;
    List<OutcomeTest> tests = new ArrayList<>();
    for (int k = 0; k < trials.size(); k++) {
      for (int outcome = 0; outcome < trials.get(k).outcomeCount(); outcome++) {
        tests.add(
            new OutcomeTest(
                trials.get(k),
                outcome,
                inputs.texts("method")[k],
                draws.get(k),
                new SuppliedPredictions(inputs, tests.size()),
                options,
                monitor));
      }
    }
    if (options.has("part")) {
      Results shares = new Results();
      for (int k = 0; k < outcomes; k++) {
        shares.add(
            "values",
            tests
                .get(k)
                .share(
                    nulls[k % nulls.length],
                    options.count("part", 0, 0, 1_000_000),
                    options.count("parts", 1, 1, 1_000_000)));
      }
      return shares;
    }
    monitor.expect(
        (long) outcomes * draws.get(0).cases() * (1 + ends * tests.get(0).passesPerEnd()));
    Results results = tests.get(0).describeDraws(new Results());
    List<NullDistribution> distributions = new ArrayList<>();
    for (int k = 0; k < outcomes; k++) {
      distributions.add(
          tests
              .get(k)
              .test(nulls[k % nulls.length], inputs.part(k).any("values"), alternative, results));
      if (ends > 0) {
        tests
            .get(k)
            .addInterval(
                nulls[k % nulls.length], results.values("p_value")[k], alternative, level, results);
      }
    }
    double[] units = Vectors.tabulate(outcomes, k -> tests.get(k).unit(nulls[k % nulls.length]));
    if (outcomes == 1) {
      return results;
    }
    double[] adjusted = WestfallYoung.adjust(distributions, units, alternative);
    // The residual test's own p-value may rest on more assignments than the joint ones.
    return results.add(
        "p_adjusted",
        Vectors.tabulate(outcomes, k -> Math.max(adjusted[k], results.values("p_value")[k])));
  }
}
