package pairedcrt.simulation;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import pairedcrt.Trials;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

class SimulationTest {
  private static Results run(Inputs inputs, String scenario, String method, String settings) {
    return Simulation.of(
            inputs
                .putText("scenario", scenario)
                .putText("method", method)
                .putText("settings", settings))
        .runAll(new Monitor());
  }

  @Test
  void aCensusEqualsAPlainLoopOverAllAssignments() {
    Trial trial = Trials.pairs(3, 8);
    double[] sizes = trial.sizes();
    double[] control = trial.outcomes(false);
    double[] treated = trial.outcomes(true);
    double people = Vectors.sum(sizes);
    double truth = (Vectors.dot(sizes, treated) - Vectors.dot(sizes, control)) / people;
    double mse = 0;
    double hajekMse = 0;
    double variances = 0;
    double covered = 0;
    double rejected = 0;
    double width = 0;
    for (int mask = 0; mask < 256; mask++) {
      double treatedTotal = 0;
      double controlTotal = 0;
      double treatedPeople = 0;
      double variance = 0;
      for (int pair = 0; pair < 8; pair++) {
        int t = 2 * pair + ((mask >> pair) & 1);
        int c = t ^ 1;
        treatedTotal += sizes[t] * treated[t];
        controlTotal += sizes[c] * control[c];
        treatedPeople += sizes[t];
        variance += Math.pow(2 * (sizes[t] * treated[t] - sizes[c] * control[c]) / people, 2);
      }
      double estimate = 2 * (treatedTotal - controlTotal) / people;
      double hajek = treatedTotal / treatedPeople - controlTotal / (people - treatedPeople);
      // R: qnorm(0.9).
      double reach = 1.2815515655446 * Math.sqrt(variance);
      mse += Math.pow(estimate - truth, 2) / 256;
      hajekMse += Math.pow(hajek - truth, 2) / 256;
      variances += variance / 256;
      width += 2 * reach / 256;
      covered += Math.abs(estimate - truth) <= reach ? 1.0 / 256 : 0;
      rejected += Math.abs(estimate) > reach ? 1.0 / 256 : 0;
    }
    double[] outcomes =
        DoubleStream.concat(Arrays.stream(control), Arrays.stream(treated)).toArray();
    Results results =
        run(
            Trials.inputs(trial, outcomes),
            "kind=data",
            "estimator=ht;df=Inf;covariates=",
            "assignments=all;level=0.8;width=true");
    assertArrayEquals(
        new double[] {
          0, mse, mse, mse / hajekMse, variances / mse, covered, rejected, mse / hajekMse, width
        },
        Summary.FIGURES.stream().mapToDouble(name -> results.values(name)[0]).toArray(),
        1e-12);
    assertEquals(256, results.values("replicates")[0]);
  }

  /**
   * With equal sizes and a constant effect, a population's sampling variance is the sum of ten
   * squared normal differences over 100: a multiple of a chi-square with 10 df.
   */
  @Test
  void figuresOverPopulationsHaveTheMeanAndErrorOfAChiSquare() {
    Results results =
        run(
            new Inputs(),
            "kind=plan;pairs=10;icc=0.1;mean_size=30",
            "estimator=amw;covariates=",
            "assignments=all;populations=1000;seed=1");
    double expected = 2 * (0.1 + 0.9 / 30) / 10;
    double error = expected * Math.sqrt(2.0 / 10 / 1000);
    assertEquals(expected, results.values("sampling_variance")[0], 4 * error);
    assertEquals(error, results.values("sampling_variance_se")[0], 0.12 * error);
    assertEquals(1, results.values("relative_bias")[0], 1e-9);
  }

  /** R: qt(0.975, c(4, 4.5, 5)) and qt(0.95, 7). */
  @Test
  void testsTurnAtTheQuantilesOfT() {
    CriticalValues twoSided = new CriticalValues(0.95, 0);
    for (double[] point : new double[][] {{4, 2.7764451}, {4.5, 2.6589123}, {5, 2.5705818}}) {
      assertTrue(twoSided.rejects(-2 * (point[1] + 1e-6), 2, point[0]));
      assertFalse(twoSided.rejects(2 * (point[1] - 1e-6), 2, point[0]));
    }
    CriticalValues less = new CriticalValues(0.95, -1);
    assertTrue(less.rejects(-1.89458, 1, 7));
    assertFalse(less.rejects(-1.89457, 1, 7));
    assertFalse(less.rejects(5, 1, 7));
  }
}
