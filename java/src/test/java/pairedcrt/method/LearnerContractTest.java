package pairedcrt.method;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import pairedcrt.Trials;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

/** What every built-in learner must do, on pairs and on larger sets. */
class LearnerContractTest {
  static Stream<String> learners() {
    return Stream.concat(Catalogue.learners().stream(), Stream.of("auto;guard=false"))
        .filter(name -> !List.of("custom", "given").contains(name))
        .map(
            name ->
                "target=outcomes;trees=40;min_node=2;learner="
                    + name
                    + ";covariates="
                    + (name.equals("mean") ? "" : "1,4"));
  }

  private static Evaluation fit(Trial trial, String learner, int threads) {
    return new Method(learner, trial.covariates().size())
        .runObserved(trial, new Monitor(), threads);
  }

  private static Trial withOutcome(Trial trial, double[] outcome) {
    return trial.withOutcomes(outcome, outcome);
  }

  private static double[] seen(Trial trial, String learner) {
    Results results = new Results();
    fit(trial, learner, 1).fit().describe(results);
    return results.values("seen");
  }

  @ParameterizedTest
  @MethodSource("learners")
  void aPairsOutcomesReachOnlyOtherPairsPredictions(String learner) {
    for (Trial trial : List.of(Trials.pairs(1, 12), Trials.mixed(1))) {
      double[] outcome = trial.outcomes(false).clone();
      double[] before = seen(withOutcome(trial, outcome.clone()), learner);
      outcome[0] += 50;
      outcome[1] -= 20;
      double[] after = seen(withOutcome(trial, outcome), learner);
      assertEquals(before[0], after[0], 1e-9);
      assertTrue(IntStream.range(1, 4).anyMatch(pair -> Math.abs(before[pair] - after[pair]) > 1));
    }
  }

  @ParameterizedTest
  @MethodSource("learners")
  void followsTheOutcomesUnits(String learner) {
    for (Trial trial : List.of(Trials.pairs(2, 12), Trials.mixed(2))) {
      double[] outcome = trial.outcomes(false);
      Evaluation plain = fit(withOutcome(trial, outcome), learner, 1);
      Evaluation moved =
          fit(
              withOutcome(trial, Vectors.tabulate(outcome.length, k -> 100 - 3 * outcome[k])),
              learner,
              1);
      assertEquals(-3 * plain.estimate()[0], moved.estimate()[0], 1e-9);
      assertEquals(9 * plain.variance(0)[0], moved.variance(0)[0], 1e-9);
    }
  }

  @ParameterizedTest
  @MethodSource("learners")
  void recoversAnEffectWithoutNoise(String learner) {
    Trial trial = Trials.mixed(3);
    int clusters = trial.sets().clusters();
    Evaluation exact =
        fit(
            trial.withOutcomes(
                Vectors.tabulate(clusters, k -> 5), Vectors.tabulate(clusters, k -> 7)),
            learner,
            1);
    assertEquals(2, exact.estimate()[0], 1e-12);
    assertEquals(0, exact.variance(0)[0]);
  }

  @ParameterizedTest
  @MethodSource("learners")
  void ignoresTheNumberOfThreads(String learner) {
    Trial trial = Trials.pairs(4, 30);
    assertEquals(fit(trial, learner, 1).estimate()[0], fit(trial, learner, 3).estimate()[0]);
  }
}
