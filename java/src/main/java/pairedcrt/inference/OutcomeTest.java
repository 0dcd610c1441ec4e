package pairedcrt.inference;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import pairedcrt.analysis.Column;
import pairedcrt.analysis.Estimate;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Method;
import pairedcrt.trial.People;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** The randomization test of one outcome, under any null. */
final class OutcomeTest {
  /**
   * Up to this many draws of a quick method, the search for the interval can afford a fine grid.
   */
  private static final int FEW_DRAWS = 4096;

  private final Trial trial;
  private final Method method;
  private final String statistic;
  private final NullScale scale;
  private final Rerandomizer rerandomizer;

  /** For a rank statistic, the clusters' scores under each null. */
  private final Optional<DoubleFunction<double[]>> scores;

  private final Optional<ResidualTest> residual;

  /** A few standard errors. */
  private final double step;

  private final double estimate;

  OutcomeTest(
      TrialColumns columns,
      int outcome,
      String methodText,
      Draws draws,
      SuppliedPredictions supplied,
      Options options,
      Monitor monitor) {
    trial = columns.observed(outcome);
    method = new Method(methodText, trial);
    statistic =
        options.choice(
            "statistic", "studentized", "estimate", "signed_rank", "rank_sum", "residual");
    scale = scale(options);
    scores = scores(columns, outcome);
    boolean ofResiduals = statistic.equals("residual");
    rerandomizer =
        new Rerandomizer(
            trial,
            scores.isPresent() || ofResiduals ? List.of() : List.of(method),
            draws,
            options,
            monitor);
    residual =
        ofResiduals ? Optional.of(residualTest(supplied, options, monitor)) : Optional.empty();
    Column observed =
        new Column(columns, outcome, methodText, monitor.inner(), Parallel.threads(options));
    Estimate effect = observed.component(1);
    double error = effect.error() > 0 ? effect.error() : spread(trial);
    double start = effect.value();
    if (scale == NullScale.RATIO) {
      // Without arm means, the difference is split about the overall mean.
      double control =
          observed.hasMeans()
              ? observed.component(0).value()
              : trial.sizeWeightedMean(trial.outcomes(false)) - start / 2;
      if (!(Math.min(control, control + start) > trial.roundingFloor())) {
        throw new Refusal(
            "value", "A ratio needs both arms' means to be above 0. Test the difference instead.");
      }
      error /= control + start / 2;
      start = Math.log1p(start / control);
    }
    step = 2.5 * error;
    estimate = scores.isPresent() ? hodgesLehmann(start) : start;
  }

  static NullScale scale(Options options) {
    return NullScale.valueOf(
        options.choice("scale", "difference", "ratio").toUpperCase(Locale.ROOT));
  }

  /** Unless the caller chose the draws, they are those of a fit's exact inference. */
  private ResidualTest residualTest(
      SuppliedPredictions supplied, Options options, Monitor monitor) {
    return new ResidualTest(
        trial,
        ConstantEffect.of(trial, scale),
        ResidualTest.Claim.CONSTANT,
        Alternative.of(options),
        method,
        rerandomizer.draws.isChosen
            ? Reference.of(rerandomizer, trial, 1)
            : Reference.of(trial.sets(), monitor),
        supplied,
        new Resources(1, monitor.inner(), Parallel.threads(options)));
  }

  private Optional<DoubleFunction<double[]>> scores(TrialColumns columns, int outcome) {
    if (statistic.equals("rank_sum")) {
      People people = new People(columns);
      return Optional.of(
          effect ->
              RankSums.scores(
                  people, outcome, trial.sets().clusters(), value -> scale.remove(value, effect)));
    }
    return statistic.equals("signed_rank")
        ? Optional.of(effect -> signedRanks(effect).scores())
        : Optional.empty();
  }

  private SignedRanks signedRanks(double effect) {
    return new SignedRanks(method.select(scale.remove(trial, effect)));
  }

  private static double spread(Trial trial) {
    double spread = Math.sqrt(Vectors.variance(trial.outcomes(false)));
    return spread > 0 ? spread : 1;
  }

  /** The middle of the effects at which a rank statistic crosses 0. */
  private double hodgesLehmann(double start) {
    double[] treated = trial.byTreatment(0, 1);
    DoubleUnaryOperator sum = effect -> Vectors.dot(treated, scores.orElseThrow().apply(effect));
    double lower =
        Boundary.find(effect -> sum.applyAsDouble(effect) > 1e-9, start, step, Boundary.EXACT);
    double upper =
        Boundary.find(effect -> sum.applyAsDouble(effect) < -1e-9, start, -step, Boundary.EXACT);
    return (lower + upper) / 2;
  }

  private Function<Resources, Statistic> statisticAt(double effect) {
    if (residual.isPresent()) {
      Terms terms = residual.get().terms(effect);
      return resources -> new ResidualStatistic(trial, terms, resources.workspace());
    }
    if (scores.isPresent()) {
      double[][] own = {scores.get().apply(effect)};
      return resources -> new ScoreStatistic(trial, own, false, resources.workspace());
    }
    Trial adjusted = scale.remove(trial, effect);
    return resources ->
        new EstimatorStatistic(adjusted, method, statistic.equals("studentized"), resources);
  }

  /** The statistic under one of several consecutive shares of the draws. */
  double[] share(double effect, long part, int parts) {
    double[] values = new double[rerandomizer.draws.count];
    int from = (int) (values.length * part / parts);
    int to = (int) (values.length * (part + 1) / parts);
    rerandomizer.evaluate(statisticAt(effect), to - from, k -> from + k, values);
    return Arrays.copyOfRange(values, from, to);
  }

  /** Adds the estimate and the test of one null, whose {@code known} values may be empty. */
  NullDistribution test(double effect, double[] known, Alternative alternative, Results results) {
    NullDistribution distribution =
        known.length > 0
            ? rerandomizer.observe(statisticAt(effect), known)
            : rerandomizer.run(statisticAt(effect));
    boolean wilcoxon = statistic.equals("signed_rank") && trial.sets().allPairs();
    if (residual.isPresent()) {
      double p = residual.get().pValue(effect);
      distribution.describe(p, residual.get().reference.error(p), 0, results);
    } else {
      distribution.describe(alternative, wilcoxon ? signedRanks(effect).expected() : 0, results);
    }
    results.add("estimate", scale.unlink(estimate));
    return distribution;
  }

  /** Adds how many assignments the p-value rests on, and whether they are all. */
  Results describeDraws(Results results) {
    return residual
        .map(
            test ->
                results
                    .add("draws", test.reference.count)
                    .addFlag("exact", test.reference.complete))
        .orElseGet(() -> rerandomizer.draws.describe(results));
  }

  /** What makes this outcome's statistic comparable with another's. */
  double unit(double effect) {
    return statistic.equals("estimate") ? spread(scale.remove(trial, effect)) : 1;
  }

  private boolean isSmooth() {
    return scores.isEmpty() && method.isSmooth();
  }

  /** About how many times the draws are gone through for each end of the interval. */
  int passesPerEnd() {
    return isSmooth() ? 2 : 12;
  }

  /** {@code p} is the p-value that is reported for the null {@code effect}. */
  void addInterval(
      double effect, double p, Alternative alternative, double level, Results results) {
    if (residual.isPresent()) {
      ExactInterval interval = new ExactInterval(residual.get(), level);
      interval.reconcile(effect, p);
      if (interval.status == ExactInterval.Status.TOO_FEW) {
        interval.low = Double.NEGATIVE_INFINITY;
        interval.high = Double.POSITIVE_INFINITY;
      }
      interval.describe(results);
      return;
    }
    AcceptedNulls accepted =
        new AcceptedNulls(
            new Verdicts(
                rerandomizer, this::statisticAt, alternative, level, isSmooth() ? step : 0),
            alternative,
            estimate,
            step,
            scores.isPresent() ? Boundary.EXACT : Boundary.CLOSE,
            rerandomizer.draws.count <= FEW_DRAWS
                && trial.sets().count() <= 50
                && !method.isLaneByLane());
    results
        .add("conf_low", scale.unlink(accepted.low))
        .add("conf_high", scale.unlink(accepted.high))
        .addFlag("gaps", accepted.hasGaps);
  }
}
