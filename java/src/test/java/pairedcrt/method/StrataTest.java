package pairedcrt.method;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pairedcrt.Engine;
import pairedcrt.Trials;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.simulation.Simulation;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;
import pairedcrt.variance.EffectiveDf;

class StrataTest {
  private static final int COVARIATES = 3;

  /** Clusters with an outcome under each arm, and individuals' products under each. */
  private static final class Population {
    final int[] set;
    final int[] arms;
    final double[] sizes;
    final double[] covariates;
    final double[][] outcomes;

    /** By cluster: three individuals' deviations in each covariate, and then under each arm. */
    final double[][][] deviations;

    /** Each set lists its clusters' arms. Cluster number {@code empty} has no individuals. */
    Population(int empty, int[]... sets) {
      Random random = new Random(sets.length);
      set =
          IntStream.range(0, sets.length)
              .flatMap(k -> Arrays.stream(sets[k]).map(arm -> k))
              .toArray();
      arms = Arrays.stream(sets).flatMapToInt(Arrays::stream).toArray();
      int count = set.length;
      sizes = Vectors.tabulate(count, k -> k == empty ? 0 : 4 + random.nextInt(60));
      // The last is a rare dummy, which leaves some training sets singular.
      covariates =
          Vectors.tabulate(
              COVARIATES * count,
              k -> k < 2 * count ? random.nextGaussian() : k % count == 2 ? 1 : 0);
      outcomes = new double[1 + Arrays.stream(arms).max().orElseThrow()][];
      Arrays.setAll(
          outcomes,
          arm ->
              Vectors.tabulate(
                  count,
                  k ->
                      set[k]
                          + (1 + arm) * covariates[k]
                          + arm * sizes[k] / 30
                          + random.nextGaussian()));
      deviations = new double[count][COVARIATES + outcomes.length][];
      for (int k = 0; k < count; k++) {
        double spread = Math.sqrt(sizes[k]);
        Arrays.setAll(
            deviations[k], j -> Vectors.tabulate(3, person -> spread * random.nextGaussian()));
      }
    }

    Trial observe(int[] deal) {
      DoubleStream.Builder ofCovariates = DoubleStream.builder();
      DoubleStream.Builder ofOutcome = DoubleStream.builder();
      for (int k = 0; k < deal.length; k++) {
        double[][] own = deviations[k];
        double[] outcome = own[COVARIATES + deal[k]];
        for (int i = 0; i < COVARIATES; i++) {
          for (int j = 0; j <= i; j++) {
            ofCovariates.accept(Vectors.dot(own[i], own[j]));
          }
          ofOutcome.accept(Vectors.dot(own[i], outcome));
        }
        ofOutcome.accept(Vectors.dot(outcome, outcome));
      }
      return new TrialColumns(
              Trials.inputs(
                      set,
                      deal,
                      sizes,
                      Vectors.tabulate(deal.length, k -> sizes[k] > 0 ? outcomes[deal[k]][k] : 0),
                      covariates)
                  .put("strata", 1)
                  .put("count", sizes)
                  .put("covariate_products", ofCovariates.build().toArray())
                  .put("outcome_products", ofOutcome.build().toArray()))
          .observed(0);
    }

    /** Every distinct way to deal each set's arms, from one place on. */
    void deal(int[] deal, int place, Consumer<int[]> visitor) {
      if (place == deal.length) {
        visitor.accept(deal);
        return;
      }
      Set<Integer> tried = new HashSet<>();
      for (int other = place; other < deal.length && set[other] == set[place]; other++) {
        if (tried.add(deal[other])) {
          int[] next = deal.clone();
          next[place] = deal[other];
          next[other] = deal[place];
          deal(next, place + 1, visitor);
        }
      }
    }

    void assertUnbiased(String text) {
      List<double[]> means = new ArrayList<>();
      deal(
          arms,
          0,
          deal -> {
            Trial trial = observe(deal);
            // A trial with an empty cluster may have too few for the check under some deals.
            Evaluation fit =
                Method.prepare(
                    trial, List.of(new Method(text, trial)), new Resources(1, new Monitor(), 1));
            fit.run(new Assignments(trial.sets(), 1));
            means.add(
                Vectors.tabulate(
                    outcomes.length,
                    arm -> {
                      fit.focus(Vectors.tabulate(outcomes.length, other -> other == arm ? 1 : 0));
                      return fit.estimate()[0];
                    }));
          });
      assertArrayEquals(
          Vectors.tabulate(
              outcomes.length, arm -> Vectors.dot(sizes, outcomes[arm]) / Vectors.sum(sizes)),
          Vectors.combine(
              means.toArray(double[][]::new),
              Vectors.tabulate(means.size(), k -> 1.0 / means.size())),
          1e-10);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "covariates=",
        "covariates=;weighted=true",
        "covariates=0,2",
        "learner=ridge",
        "learner=forest;trees=3;min_node=1",
        "learner=given;covariates=0,1",
        "learner=auto;guard=false",
        "estimator=auto"
      })
  void everyArmsMeanIsUnbiased(String method) {
    int[] pair = {0, 1};
    new Population(-1, new int[] {0, 0, 0, 0, 0, 1, 1, 1}).assertUnbiased(method);
    new Population(-1, new int[] {0, 0, 0, 1, 1}, pair, new int[] {0, 1, 1}, pair)
        .assertUnbiased(method);
    new Population(1, new int[] {0, 0, 1, 1}, new int[] {0, 0, 1, 1, 1}, pair)
        .assertUnbiased(method);
    new Population(-1, new int[] {0, 0, 0, 1, 1, 2, 2}).assertUnbiased(method);
    new Population(4, new int[] {0, 0, 1, 1, 2, 2}, new int[] {0, 1, 2}).assertUnbiased(method);
  }

  @Test
  void foldsKeepTheAutomaticLearnerUnbiased() {
    int[] nine = {0, 0, 0, 0, 0, 1, 1, 1, 1};
    new Population(-1, nine).assertUnbiased("folds=3");
    new Population(2, nine, new int[] {0, 1}, new int[] {0, 1, 1}).assertUnbiased("folds=3");
    new Population(-1, new int[] {0, 0, 0, 0, 1, 1, 1, 1, 2, 2}).assertUnbiased("folds=3");
    Population alike = new Population(-1, new int[] {0, 0, 0, 0, 0, 1, 1, 1, 1, 1});
    Arrays.setAll(alike.sizes, k -> k < 2 ? 9 : 5);
    alike.assertUnbiased("folds=4;covariates=2");
  }

  @Test
  void horvitzThompsonIsUnbiasedAndItsVarianceToo() {
    Trial trial = Trials.random(1, new Sets(new int[] {7, 4}, new int[] {3, 2}).asStrata());
    trial = trial.withOutcomes(trial.outcomes(false), trial.outcomes(false));
    Evaluation all =
        Trials.run(trial, new Method("estimator=ht;covariates=", trial), Trials.all(trial.sets()));
    assertEquals(0, Vectors.mean(all.estimate()), 1e-10);
    assertEquals(
        Vectors.dot(all.estimate(), all.estimate()) / 210, Vectors.mean(all.variance(0)), 1e-10);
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

  @ParameterizedTest
  @ValueSource(
      strings = {
        "covariates=1",
        "estimator=auto",
        "estimator=wls_p;covariates=1",
        "estimator=amw;covariates="
      })
  void smallStrataAreSetsToTheLastDigit(String method) {
    for (Trial trial :
        List.of(
            Trials.pairs(1, 9),
            Trials.random(
                1, new Sets(new int[] {2, 2, 2, 3, 3, 6}, new int[] {1, 1, 1, 1, 2, 1})))) {
      assertArrayEquals(fit(trial, method), fit(trial, "strata=true;" + method));
    }
  }

  @Test
  void aStratumMayHoldAHundredThousandClustersAndNoMore() {
    Trial largest = Trials.random(1, new Sets(new int[] {100_000}, new int[] {35_000}));
    double[] fit = fit(largest, "strata=true;covariates=1,2");
    assertEquals(2 * 1.96 * fit[1], fit[4] - fit[3], 0.1 * fit[1]);
    Trial over = Trials.random(1, new Sets(new int[] {100_001}, new int[] {700}));
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> fit(over, "strata=true"))
            .getMessage()
            .contains("100,000"));
    assertTrue(
        assertThrows(
                IllegalArgumentException.class, () -> fit(largest, "strata=true;learner=forest"))
            .getMessage()
            .contains("2,000"));
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> fit(largest, ""))
            .getMessage()
            .contains("2 pairs"));
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> fit(largest, "strata=true;estimator=amw;covariates="))
            .getMessage()
            .contains("not defined for strata"));
  }

  private static Results simulate(Inputs inputs, String scenario) {
    Simulation simulation =
        Simulation.of(
            inputs
                .putText("scenario", scenario)
                .putText("method", "covariates=")
                .putText("settings", "populations=400;assignments=20;threads=1"));
    return simulation.summarize(simulation.runPart(new Monitor()));
  }

  /** With equal sizes the error's variance is 2(between·(1 − ρ) + within/n)/pairs in any design. */
  @ParameterizedTest
  @ValueSource(strings = {"2;pair_correlation=0.5", "8;pair_correlation=0.5", "Inf"})
  void aPlansStrataHaveTheVarianceOfTheirFormula(String setSize) {
    Results figures =
        simulate(new Inputs(), "kind=plan;pairs=13;icc=0.2;mean_size=10;set_size=" + setSize);
    double expected = 2 * (0.2 * (setSize.equals("Inf") ? 1 : 0.5) + 0.08) / 13;
    assertEquals(expected, figures.values("mse")[0], 4 * figures.values("mse_se")[0]);
    assertEquals(0.955, figures.values("coverage")[0], 0.015);
  }

  @Test
  void morePairsScaleAPopulationsStrata() {
    Trial trial =
        Trials.random(1, new Sets(new int[] {40, 20, 2, 2}, new int[] {20, 6, 1, 1}).asStrata());
    double[] twice = Vectors.tabulate(128, k -> trial.outcomes(false)[k % 64]);
    DoubleUnaryOperator mse =
        pairs -> simulate(Trials.inputs(trial, twice), "kind=data;pairs=" + pairs).values("mse")[0];
    assertEquals(3, mse.applyAsDouble(32) / mse.applyAsDouble(96), 0.4);
  }

  @Test
  void theDesignSaysWhetherStrataWouldDoubleTheDf() {
    double[] ones = Vectors.tabulate(24, k -> 1);
    IntFunction<Results> ofSets =
        size -> {
          int[] sizes = IntStream.range(0, 24 / size).map(set -> size).toArray();
          return EffectiveDf.compareWithStrata(
              new Trial(
                  new Sets(sizes, Arrays.stream(sizes).map(own -> own / 2).toArray()),
                  ones,
                  List.of(),
                  ones,
                  ones));
        };
    assertEquals(2, ofSets.apply(8).values("df")[0], 1e-12);
    assertEquals(18, ofSets.apply(8).values("strata_df")[0], 1e-12);
    assertEquals(1, ofSets.apply(4).values("doubled")[0]);
    assertEquals(0, ofSets.apply(3).values("doubled")[0]);
  }
}
