package pairedcrt.inference;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pairedcrt.Trials;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/** Against plain enumerations, written here without the engine's batches. */
class RandomizationTestTest {
  private static Results test(Trial trial, double[] outcomes, String method, String settings) {
    return RandomizationTest.of(
        Trials.inputs(trial, outcomes).putText("method", method).putText("settings", settings),
        new Monitor());
  }

  private static double[] observed(Trial trial) {
    double[] treated = trial.byTreatment(0, 1);
    return Vectors.tabulate(treated.length, k -> trial.outcomes(treated[k] == 1)[k]);
  }

  /**
   * The statistic under every assignment, each by a fit of its own; number 0 is the observed one.
   */
  private static double[] refits(
      Trial trial, double[] outcomes, String method, DoubleUnaryOperator remove) {
    double[] treated = trial.byTreatment(0, 1);
    double[] untreated =
        Vectors.tabulate(
            treated.length, k -> treated[k] == 1 ? remove.applyAsDouble(outcomes[k]) : outcomes[k]);
    Trial sharp = trial.withOutcomes(untreated, untreated);
    Assignments all = Trials.all(trial.sets());
    return Vectors.tabulate(
        all.active(),
        lane -> {
          Evaluation fit =
              new Method(method, 6).runObserved(Trials.observe(sharp, all, lane), new Monitor(), 1);
          return fit.estimate()[0] / Math.sqrt(fit.variance(0)[0]);
        });
  }

  private static double share(double[] values, DoubleUnaryOperator extremity) {
    double bar = extremity.applyAsDouble(values[0]) - 1e-8;
    return Arrays.stream(values).map(extremity).filter(value -> value >= bar).count()
        / (double) values.length;
  }

  /** The rare dummy makes the differences model lose its symmetry, which halving must notice. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "covariates=1",
        "covariates=1,4",
        "covariates=4;target=differences",
        "estimator=wls_ht;covariates=4",
        "estimator=des_raj;covariates=1",
        "learner=ridge",
        "learner=auto",
        "learner=given;covariates=1,2",
        "learner=forest;trees=5;min_node=2;covariates=1,3"
      })
  void pValuesEqualPlainRefits(String method) {
    Trial trial = Trials.pairs(5, 8);
    double[] outcomes = observed(trial);
    double[] values = refits(trial, outcomes, method, y -> y - 1.5);
    Map<String, DoubleUnaryOperator> sides =
        Map.of("two.sided", Math::abs, "greater", t -> t, "less", t -> -t);
    sides.forEach(
        (side, extremity) -> {
          Results results =
              test(trial, outcomes, method, "interval=false;null=1.5;alternative=" + side);
          assertEquals(values[0], results.values("statistic")[0], 1e-8);
          assertEquals(share(values, extremity), results.values("p_value")[0], side);
          assertEquals(
              Vectors.mean(values),
              Vectors.dot(results.values("bin_centre"), results.values("bin_share")),
              Vectors.largestMagnitude(values) / 100);
        });
  }

  @Test
  void aRatioDividesTheTreatedOutcomes() {
    Trial trial = Trials.pairs(6, 8);
    double[] outcomes = Arrays.stream(observed(trial)).map(y -> y + 6).toArray();
    Results results = test(trial, outcomes, "covariates=", "scale=ratio;null=1.2");
    assertEquals(
        share(refits(trial, outcomes, "covariates=", y -> y / 1.2), Math::abs),
        results.values("p_value")[0]);
    assertTrue(results.values("conf_low")[0] < results.values("estimate")[0]);
    checkEnds(trial, outcomes, "covariates=", "scale=ratio", 0.05);
  }

  /** Large enough for samples and reused values to settle most nulls. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "draws=3000;seed=1",
        "statistic=estimate",
        "statistic=signed_rank",
        "alternative=greater;level=0.9",
        "alternative=less"
      })
  void theIntervalEndsWhereThePValueCrossesAlpha(String settings) {
    for (Trial trial : List.of(Trials.pairs(7, 13), Trials.mixed(7))) {
      checkEnds(
          trial, observed(trial), "covariates=1", settings, settings.contains("0.9") ? 0.1 : 0.05);
    }
  }

  private static void checkEnds(
      Trial trial, double[] outcomes, String method, String settings, double alpha) {
    Results interval = test(trial, outcomes, method, settings);
    DoublePredicate accepts =
        effect ->
            test(trial, outcomes, method, settings + ";interval=false;null=" + effect)
                    .values("p_value")[0]
                > alpha;
    for (int side : new int[] {-1, 1}) {
      double end = interval.values(side < 0 ? "conf_low" : "conf_high")[0];
      assertEquals(settings.contains(side < 0 ? "less" : "greater"), Double.isInfinite(end));
      if (Double.isFinite(end)) {
        assertTrue(accepts.test(end - side * 1e-5), settings);
        assertFalse(accepts.test(end + side * 1e-5), settings);
      }
    }
  }

  @Test
  void theIntervalSpansEveryPieceOrIsEmpty() {
    AcceptedNulls split =
        new AcceptedNulls(
            x -> (x > -3 && x < -1) || (x > 2 && x < 9), Alternative.TWO_SIDED, 0, 1, 40, true);
    assertArrayEquals(new double[] {-3, 9}, new double[] {split.low, split.high}, 1e-9);
    assertTrue(split.hasGaps);
    AcceptedNulls tails =
        new AcceptedNulls(x -> Math.abs(x) < 1 || x > 50, Alternative.TWO_SIDED, 0, 1, 40, false);
    assertArrayEquals(
        new double[] {-1, Double.POSITIVE_INFINITY}, new double[] {tails.low, tails.high}, 1e-9);
    assertTrue(
        new AcceptedNulls(
                x -> Math.abs(x) < 3.9 && Math.abs(x - 1.4) > 0.3,
                Alternative.TWO_SIDED,
                0,
                2,
                40,
                true)
            .hasGaps);
    AcceptedNulls island =
        new AcceptedNulls(
            x -> Math.abs(x) < 1 || (x > -7 && x < -4), Alternative.TWO_SIDED, 0, 2, 40, true);
    assertArrayEquals(new double[] {-7, 1}, new double[] {island.low, island.high}, 1e-9);
    AcceptedNulls aside =
        new AcceptedNulls(x -> x > 2 && x < 3, Alternative.TWO_SIDED, 0, 1, 40, true);
    assertArrayEquals(new double[] {2, 3}, new double[] {aside.low, aside.high}, 1e-9);
    assertFalse(aside.hasGaps);
    assertTrue(
        Double.isNaN(new AcceptedNulls(x -> false, Alternative.TWO_SIDED, 0, 1, 40, true).low));
  }

  @Test
  void westfallYoungStepsDownThroughTheMaxima() {
    Trial trial = Trials.pairs(8, 8);
    double[] first = trial.covariates().get(1).values();
    double[] second =
        Vectors.combine(
            new double[][] {observed(trial), trial.byTreatment(0, 1)}, new double[] {1, 1});
    double[] strong = refits(trial, first, "covariates=", y -> y);
    double[] weak = refits(trial, second, "covariates=", y -> y);
    assertTrue(Math.abs(strong[0]) > Math.abs(weak[0]));
    double[] maxima =
        Vectors.tabulate(weak.length, k -> Math.max(Math.abs(strong[k]), Math.abs(weak[k])));
    double[] both = DoubleStream.concat(Arrays.stream(second), Arrays.stream(first)).toArray();
    assertArrayEquals(
        new double[] {
          Math.max(share(maxima, t -> t), share(weak, Math::abs)), share(maxima, t -> t)
        },
        test(trial, both, "covariates=", "interval=false").values("p_adjusted"));
  }

  @Test
  void aSampledPValueCountsTheObservedAssignment() {
    Trial trial = Trials.pairs(9, 30);
    Results results =
        test(trial, observed(trial), "covariates=1", "interval=false;draws=99;null=-50");
    assertEquals(0.01, results.values("p_value")[0]);
    assertEquals(Math.sqrt(0.01 * 0.99 / 99), results.values("p_std_error")[0], 1e-15);
  }

  @Test
  void signedRanksGiveWilcoxonsVAndTheMedianOfWalshAverages() {
    Trial trial = Trials.pairs(1, 6);
    double[] differences = {3, -1, 0, 4.5, -2, 7};
    Results results =
        test(
            trial,
            Vectors.tabulate(12, k -> k + (k % 2 == 0 ? differences[k / 2] + 1 : 0)),
            "covariates=",
            "statistic=signed_rank;interval=false");
    assertEquals(3 + 4 + 5, results.values("statistic")[0]);
    double[] walsh =
        IntStream.range(0, 6)
            .boxed()
            .flatMapToDouble(
                i ->
                    IntStream.rangeClosed(0, i)
                        .mapToDouble(j -> (differences[i] + differences[j]) / 2))
            .sorted()
            .toArray();
    assertEquals(walsh[10], results.values("estimate")[0], 1e-9);
  }

  /** For pairs and one covariate, the Mahalanobis statistic is (Σd)²/Σd². */
  @Test
  void balanceEqualsItsFormula() {
    Trial trial = Trials.pairs(2, 7).withCovariates(new int[] {1});
    double[] x = trial.covariates().get(0).values();
    double[] treated = Vectors.tabulate(7, pair -> x[2 * pair]);
    double[] control = Vectors.tabulate(7, pair -> x[2 * pair + 1]);
    double[] gaps = Vectors.tabulate(7, pair -> treated[pair] - control[pair]);
    Results results = Balance.of(trial, "", new Monitor());
    assertEquals(Vectors.mean(treated), results.values("mean_treated")[0], 1e-12);
    assertEquals(Vectors.mean(control), results.values("mean_control")[0], 1e-12);
    assertEquals(
        Vectors.mean(gaps) / Math.sqrt((Vectors.variance(treated) + Vectors.variance(control)) / 2),
        results.values("standardized")[0],
        1e-12);
    assertEquals(
        Math.pow(Vectors.sum(gaps), 2) / Vectors.dot(gaps, gaps),
        results.values("statistic")[0],
        1e-10);
    double[] sums =
        Vectors.tabulate(
            128,
            bits -> Vectors.dot(gaps, Vectors.tabulate(7, pair -> 1 - 2 * (bits >> pair & 1))));
    assertEquals(share(sums, Math::abs), results.values("p_value")[0]);
  }
}
