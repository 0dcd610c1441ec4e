package pairedcrt.inference;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.statistics.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pairedcrt.Engine;
import pairedcrt.Trials;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Method;
import pairedcrt.simulation.Simulation;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

class ResidualTestTest {
  private static final Monitor MONITOR = new Monitor();

  private static Trial withConstantEffect(Trial trial, double effect) {
    return trial.withOutcomes(trial.outcomes(false), trial.outcomes(false)).withTreated(1, effect);
  }

  private static Results exact(Trial observed, String method, String settings) {
    return ExactInference.of(
        Trials.inputs(observed, observed.outcomes(false))
            .putText("method", method)
            .putText("settings", settings),
        MONITOR);
  }

  /** The plain test of a constant effect. */
  private static Results plain(Trial observed, String method, String settings) {
    return RandomizationTest.of(
        Trials.inputs(observed, observed.outcomes(false))
            .putText("method", method)
            .putText("settings", "statistic=residual;" + settings),
        MONITOR);
  }

  /** The true null's p-value under every assignment, in rising order. */
  private static double[] allPValues(Trial trial, String method) {
    Trial population = withConstantEffect(trial, 0.7);
    Assignments all = Trials.all(trial.sets());
    return IntStream.range(0, all.active())
        .mapToDouble(
            lane ->
                plain(
                        Trials.observe(population, all, lane),
                        method,
                        "null=0.7;interval=false;threads=1")
                    .values("p_value")[0])
        .sorted()
        .toArray();
  }

  @Test
  void pValuesAreUniformWithTheAutomaticLearner() {
    double[] p = allPValues(Trials.pairs(1, 8), "estimator=auto");
    assertArrayEquals(Vectors.tabulate(256, k -> (2 + k - k % 2) / 256.0), p);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "learner=forest;trees=4;min_node=2",
        "learner=ridge",
        "estimator=auto",
        "learner=given;covariates=1,2"
      })
  void pValuesAreValidWithTriples(String method) {
    double[] p =
        allPValues(
            Trials.random(2, new Sets(new int[] {2, 2, 2, 2, 3, 3}, new int[] {1, 1, 1, 1, 1, 2})),
            method);
    for (int k = 0; k < p.length; k++) {
      assertTrue(p[k] >= (k + 1.0) / p.length - 1e-12);
    }
    assertTrue(p[0] <= 2.0 / p.length);
  }

  @ParameterizedTest
  @ValueSource(strings = {"covariates=1", "learner=forest;trees=4;min_node=2", "estimator=auto"})
  void pValuesAreUniformInStrata(String method) {
    double[] p =
        allPValues(
            Trials.random(2, new Sets(new int[] {7, 3}, new int[] {3, 1}).asStrata()), method);
    assertArrayEquals(Vectors.tabulate(105, k -> (k + 1) / 105.0), p);
  }

  private static Terms terms(Sets sets, IntToDoubleFunction residual) {
    double[] ones = Vectors.tabulate(sets.clusters(), k -> 1);
    return new Terms(
        new Trial(sets, ones, List.of(), ones, ones), Vectors.tabulate(ones.length, residual));
  }

  @Property(tries = 30, seed = "1")
  void splittingThePairsCountsAsAListDoes(@ForAll long seed, @ForAll boolean tied) {
    Random random = new Random(seed);
    int[] sizes = IntStream.range(0, 11).map(set -> set < 9 ? 2 : 2 + random.nextInt(3)).toArray();
    Sets sets = new Sets(sizes, IntStream.range(0, 11).map(set -> 1).toArray());
    Terms terms = terms(sets, k -> tied ? random.nextInt(3) : random.nextGaussian());
    double[] all = terms.ways(IntStream.range(0, 11).toArray()).statistics(terms);
    for (Alternative alternative : Alternative.values()) {
      Tail split = Reference.of(sets, MONITOR).tail(terms, alternative);
      assertTrue(split instanceof SplitTail);
      double observed = alternative.extremity(terms.observed());
      double[] others =
          Arrays.stream(all)
              .map(alternative::extremity)
              .filter(value -> Math.abs(value - observed) > 1e-9)
              .sorted()
              .toArray();
      int ties = all.length - others.length;
      assertEquals(
          (ties + (double) Arrays.stream(others).filter(value -> value > observed).count())
              / all.length,
          split.pValue());
      int rank = (int) (0.3 * all.length) + 1 - ties;
      assertEquals(
          rank < 1 ? observed + 1 : others[others.length - rank], split.critical(0.3), 1e-8);
    }
  }

  /** Against the binomial distribution, on a lattice that would defeat a smooth approximation. */
  @ParameterizedTest
  @ValueSource(ints = {30, 31, 60, 400, 6000})
  void theSignTestIsRightAtAnySize(int pairs) {
    int wins = (int) Math.round((pairs + 2 * Math.sqrt(pairs)) / 2);
    Sets sets = Sets.pairs(pairs);
    Terms terms = terms(sets, k -> (k % 2 == 0) == (k / 2 < wins) ? 1 : 0);
    assertEquals(
        2 * BinomialDistribution.of(pairs, 0.5).survivalProbability(wins - 1),
        Reference.of(sets, MONITOR).tail(terms, Alternative.TWO_SIDED).pValue(),
        pairs <= 30 ? 1e-14 : 0.002);
  }

  /** Sizes range from even to so skewed that one pair outweighs the rest, on and off a lattice. */
  @Test
  void theApproximationsAreNearTheCountForThirtyTwoPairs() {
    Random random = new Random(1);
    Sets sets = Sets.pairs(32);
    int smooth = 0;
    for (int run = 0; run < 24; run++) {
      double skew = run % 4;
      double blur = Math.pow(10, -(run / 4));
      Terms terms =
          terms(
              sets,
              k ->
                  Math.rint(Math.exp(skew * random.nextGaussian())) + blur * random.nextGaussian());
      Tail counted =
          new SplitTail(terms, IntStream.range(0, 32).toArray(), new int[0], Alternative.TWO_SIDED);
      double bar = Reference.of(sets, MONITOR).tail(terms, Alternative.TWO_SIDED).critical(0.05);
      assertTrue(
          counted.critical(0.052) - 1e-8 <= bar && bar <= counted.critical(0.048) + 1e-8,
          "run " + run);
      Optional<Tail> inverted = SmoothTail.of(terms, Alternative.TWO_SIDED);
      if (inverted.isPresent()) {
        smooth++;
        assertEquals(counted.pValue(), inverted.get().pValue(), 0.001);
      }
    }
    assertTrue(smooth > 0 && smooth < 24);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aSampleIsNearTheWholeDesign(long seed) {
    Random random = new Random(seed);
    Sets sets = new Sets(new int[] {2, 2, 2, 3, 3, 13}, new int[] {1, 1, 1, 1, 2, 4});
    sets = seed % 2 == 0 ? sets : sets.asStrata();
    Terms terms = terms(sets, k -> Math.exp(random.nextGaussian()));
    double[] sample = new SampledWays(sets, MONITOR).statistics(terms, 200_000);
    double[] all = terms.ways(IntStream.range(0, 6).toArray()).statistics(terms);
    Arrays.sort(all);
    for (double share : new double[] {0.05, 0.95}) {
      double bar = all[(int) (share * all.length)];
      assertEquals(share, Arrays.stream(sample).filter(value -> value < bar).count() / 2e5, 0.002);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"estimator=auto", "estimator=auto;covariates=", "learner=ridge", "covariates=1"})
  void theIntervalEndsWhereTheTestBeginsToReject(String method) {
    for (Trial trial :
        List.of(Trials.pairs(3, 7), Trials.pairs(4, 16), Trials.mixed(5), Trials.strata(6))) {
      Results found = exact(trial, method, "");
      double low = found.values("conf_low")[0];
      double high = found.values("conf_high")[0];
      double nudge = (method.contains("ridge") ? 1e-3 : 1e-6) * (high - low);
      DoubleUnaryOperator p =
          effect -> exact(trial, method, "interval=false;null=" + effect).values("p_value")[0];
      assertTrue(p.applyAsDouble(low + nudge) > 0.05 && p.applyAsDouble(high - nudge) > 0.05);
      assertTrue(p.applyAsDouble(low - nudge) <= 0.05 && p.applyAsDouble(high + nudge) <= 0.05);
    }
  }

  /** These are searched on an approximation, and counted only to finish. */
  @Test
  void aLargeCountedIntervalEndsWhereThePValueIsAlpha() {
    for (Trial trial :
        List.of(
            Trials.pairs(1, 23),
            Trials.pairs(2, 30),
            Trials.random(3, new Sets(new int[] {20}, new int[] {9}).asStrata()))) {
      Results found = exact(trial, "estimator=auto", "");
      assertEquals(1, found.values("exact")[0]);
      for (String end : List.of("conf_low", "conf_high")) {
        String settings = "interval=false;null=" + found.values(end)[0];
        assertEquals(0.05, exact(trial, "estimator=auto", settings).values("p_value")[0], 5e-4);
      }
    }
  }

  /** A simulation counts only where the moments leave a doubt. */
  @ParameterizedTest
  @ValueSource(ints = {2, 8, 16})
  void screeningChangesNoVerdict(int size) {
    int[] sizes = IntStream.range(0, size == 2 ? 14 : 16 / size).map(set -> size).toArray();
    Sets sets = new Sets(sizes, Arrays.stream(sizes).map(own -> own / 2).toArray()).asStrata();
    Method method = new Method("estimator=auto", 0);
    Reference reference = Reference.quick(sets, MONITOR);
    Random random = new Random(size);
    for (int run = 0; run < 1500; run++) {
      double skew = run % 3;
      Terms terms =
          terms(
              sets,
              k ->
                  Math.rint(Math.exp(skew * random.nextGaussian()) * random.nextGaussian())
                      + (k % size < size / 2 ? 1 : 0));
      ExactReplicates test = new ExactReplicates(sets, method, 0.95, run % 2, MONITOR);
      assertEquals(reference.tail(terms, test.alternative).pValue() <= 0.05, test.rejects(terms));
    }
  }

  /** Skewed sizes and outcomes, under which the search's first, rough round errs the most. */
  @Test
  void aSampledIntervalEndsWhereThePValueIsAlpha() {
    Random random = new Random(1);
    for (int run = 0; run < 4; run++) {
      double[] outcome = Vectors.tabulate(72, k -> Math.exp(random.nextGaussian()));
      Trial trial =
          new Trial(
              Sets.pairs(36),
              Vectors.tabulate(72, k -> Math.exp(2 * random.nextGaussian())),
              List.of(),
              outcome,
              outcome);
      String settings = "scale=ratio;alternative=greater";
      double low = exact(trial, "", settings).values("conf_low")[0];
      assertEquals(
          0.05,
          exact(trial, "", settings + ";interval=false;null=" + low).values("p_value")[0],
          0.001);
    }
  }

  @Test
  void anIntervalSpansTheNullsThatAreAcceptedBeyondAGap() {
    int ragged = 0;
    for (int seed = 0; seed < 400; seed++) {
      Random random = new Random(seed);
      double[] outcome = Vectors.tabulate(9, k -> random.nextGaussian());
      Trial trial =
          new Trial(
              new Sets(new int[] {9}, new int[] {3}).asStrata(),
              Vectors.tabulate(9, k -> Math.exp(1.5 * random.nextGaussian())),
              List.of(),
              outcome,
              outcome);
      Results found = exact(trial, "", "");
      double high = found.values("conf_high")[0];
      if (found.values("gaps")[0] == 1 && Double.isFinite(high)) {
        ragged++;
        assertTrue(
            exact(trial, "", "interval=false;null=" + (high - 1e-5)).values("p_value")[0] > 0.05);
      }
    }
    assertTrue(ragged > 0);
  }

  @Test
  void anEffectWithoutNoiseIsItsOwnInterval() {
    Trial trial = Trials.pairs(6, 9);
    double[] outcome = trial.byTreatment(5, 7);
    Results found = exact(trial.withOutcomes(outcome, outcome), "estimator=auto", "");
    assertEquals(2, found.values("conf_low")[0], 1e-6);
    assertEquals(2, found.values("conf_high")[0], 1e-6);
  }

  @Test
  void withEqualSizesThePlainTestGivesTheSameWithItsNullDistribution() {
    Trial uneven = Trials.pairs(7, 24);
    double[] outcome = uneven.outcomes(false);
    Trial trial =
        new Trial(uneven.sets(), uneven.byTreatment(9, 9), uneven.covariates(), outcome, outcome);
    Function<String, Results> test =
        settings -> plain(trial, "estimator=auto", "null=0.2;" + settings);
    Results exact = exact(trial, "estimator=auto", "null=0.2");
    Results same = test.apply("");
    for (String name : List.of("statistic", "p_value", "conf_low", "conf_high", "draws", "exact")) {
      assertArrayEquals(exact.values(name), same.values(name), 1e-12, name);
    }
    assertEquals(1, Vectors.sum(same.values("bin_share")), 1e-9);
    Results sampled = test.apply("draws=4000");
    assertEquals(4000, sampled.values("draws")[0]);
    assertEquals(
        exact.values("p_value")[0],
        sampled.values("p_value")[0],
        4 * sampled.values("p_std_error")[0]);
  }

  private static double[] fit(Trial trial, String method) {
    Inputs inputs = Trials.inputs(trial, trial.outcomes(false));
    return Engine.fit(
        inputs.integers("set"),
        inputs.integers("arm"),
        trial.sizes(),
        trial.outcomes(false),
        inputs.numbers("covariates"),
        method);
  }

  @Test
  void aFitSaysWhetherItsIntervalIsExact() {
    Trial trial = Trials.pairs(8, 10);
    double[] byT = fit(trial, "learner=auto;guard=true");
    Results exact = exact(trial, "learner=auto;guard=true", "");
    assertArrayEquals(
        new double[] {
          byT[0],
          byT[1],
          byT[2],
          exact.values("conf_low")[0],
          exact.values("conf_high")[0],
          exact.values("p_value")[0],
          1
        },
        fit(trial, "estimator=auto"));
    Trial five = Trials.pairs(8, 5);
    assertArrayEquals(
        Arrays.copyOf(fit(five, "covariates="), 7), fit(five, "estimator=auto;covariates="));
    for (String refused :
        List.of(
            "estimator=wls;inference=exact",
            "estimator=auto;learner=wls",
            "learner=ridge;guard=true")) {
      assertThrows(IllegalArgumentException.class, () -> fit(trial, refused));
    }
  }

  /** Against a test of each assignment by itself. */
  @Test
  void aSimulationCountsTheExactIntervals() {
    Trial population = withConstantEffect(Trials.pairs(9, 7), 1.5);
    double[] both =
        DoubleStream.concat(
                Arrays.stream(population.outcomes(false)), Arrays.stream(population.outcomes(true)))
            .toArray();
    Simulation simulation =
        Simulation.of(
            Trials.inputs(population, both)
                .putText("scenario", "kind=data")
                .putText("method", "estimator=auto")
                .putText("settings", "assignments=all;width=true"));
    Results figures = simulation.summarize(simulation.runPart(MONITOR));
    Assignments all = Trials.all(population.sets());
    double rejected = 0;
    double covered = 0;
    double width = 0;
    for (int lane = 0; lane < 128; lane++) {
      Trial observed = Trials.observe(population, all, lane);
      Results one = exact(observed, "estimator=auto", "");
      Results ofTruth = exact(observed, "estimator=auto", "null=1.5;interval=false");
      covered += ofTruth.values("p_value")[0] > 0.05 ? 1 : 0;
      rejected += one.values("p_value")[0] <= 0.05 ? 1 : 0;
      width += one.values("conf_high")[0] - one.values("conf_low")[0];
    }
    assertTrue(covered >= 122);
    assertEquals(covered / 128, figures.values("coverage")[0], 1e-12);
    assertEquals(rejected / 128, figures.values("power")[0], 1e-12);
    assertEquals(width / 128, figures.values("width")[0], 1e-5);
    assertTrue(Double.isFinite(width));
  }
}
