package pairedcrt.inference;

import java.util.ArrayList;
import java.util.List;
import pairedcrt.analysis.FitReport;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** Tests a constant effect by redoing the whole analysis under other assignments. */
public final class RandomizationTest {
  private final Method method;
  private final String statistic;
  private final Alternative alternative;
  private final double level;
  private final Options options;
  private final Monitor monitor;
  private final Rerandomizer rerandomizer;
  private final TrialColumns columns;

  public RandomizationTest(TrialColumns columns, Method method, String settings, Monitor monitor) {
    this.columns = columns;
    this.method = method;
    this.monitor = monitor;
    options =
        Options.parse(
            settings,
            "null",
            "statistic",
            "alternative",
            "draws",
            "seed",
            "level",
            "interval",
            "threads");
    statistic = options.choice("statistic", "studentized", "estimate", "signed_rank");
    alternative = Alternative.of(options);
    level = options.number("level", 0.95, 0, 1);
    rerandomizer =
        new Rerandomizer(
            columns.observed(0), isRankTest() ? List.of() : List.of(method), options, monitor);
  }

  private boolean isRankTest() {
    return statistic.equals("signed_rank");
  }

  public Results run() {
    int outcomes = columns.outcomeCount();
    Limits.require(
        (long) outcomes * rerandomizer.draws(),
        Limits.STORED_STATISTICS,
        "draws times outcomes",
        "Give fewer `draws`.");
    double[] nulls = options.has("null") ? options.numbers("null") : new double[] {0};
    if (nulls.length != 1 && nulls.length != outcomes) {
      throw new Refusal("argument", "`null` must be one number, or one for each outcome.");
    }
    boolean interval = options.flag("interval", true);
    int searches = !interval ? 0 : alternative == Alternative.TWO_SIDED ? 2 : 1;
    monitor.expect((long) outcomes * rerandomizer.draws() * (1 + searches * (halvings() + 3)));
    Results results = new Results();
    rerandomizer.describe(results);
    List<NullDistribution> distributions = new ArrayList<>();
    double[] scales = new double[outcomes];
    for (int outcome = 0; outcome < outcomes; outcome++) {
      Trial trial = columns.observed(outcome);
      Evaluation observed =
          FitReport.checkedRun(trial, method, monitor.inner(), Parallel.threads(options));
      double error = Math.sqrt(observed.variance(0)[0]);
      double step = 2.5 * (error > 0 ? error : spread(trial));
      double estimate =
          isRankTest()
              ? SignedRanks.hodgesLehmann(method.select(trial), observed.estimate()[0], step)
              : observed.estimate()[0];
      Trial adjusted = trial.withoutEffect(nulls[outcome % nulls.length]);
      distributions.add(distribution(adjusted));
      distributions
          .get(outcome)
          .describe(
              alternative,
              isRankTest() && trial.sets().allPairs()
                  ? new SignedRanks(method.select(adjusted)).expected()
                  : 0,
              results);
      scales[outcome] = statistic.equals("estimate") ? spread(adjusted) : 1;
      results.add("estimate", estimate);
      if (interval) {
        results.add(
            "conf_low",
            alternative == Alternative.LESS
                ? Double.NEGATIVE_INFINITY
                : bound(trial, estimate, -step));
        results.add(
            "conf_high",
            alternative == Alternative.GREATER
                ? Double.POSITIVE_INFINITY
                : bound(trial, estimate, step));
      }
    }
    return outcomes > 1
        ? results.add("p_adjusted", WestfallYoung.adjust(distributions, scales, alternative))
        : results;
  }

  private static double spread(Trial trial) {
    double spread = Math.sqrt(Vectors.variance(trial.outcomes(false)));
    return spread > 0 ? spread : 1;
  }

  private int halvings() {
    return isRankTest() ? Boundary.EXACT : Boundary.CLOSE;
  }

  private double bound(Trial trial, double estimate, double step) {
    // The margin keeps 1 − 0.9, which rounds below 0.1, from accepting a p-value of exactly 0.1.
    double alpha = 1 - level + 1e-12;
    return Boundary.find(
        effect -> distribution(trial.withoutEffect(effect)).pValue(alternative) > alpha,
        estimate,
        step,
        halvings());
  }

  private NullDistribution distribution(Trial adjusted) {
    if (isRankTest()) {
      SignedRanks ranks = new SignedRanks(method.select(adjusted));
      return rerandomizer.run(resources -> ranks.statistic(adjusted, resources.workspace()));
    }
    return rerandomizer.run(
        resources ->
            new EstimatorStatistic(adjusted, method, statistic.equals("studentized"), resources));
  }
}
