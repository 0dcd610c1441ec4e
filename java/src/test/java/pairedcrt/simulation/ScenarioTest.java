package pairedcrt.simulation;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import pairedcrt.Trials;
import pairedcrt.base.Streams;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

/** One large population of each scenario must have the moments that its settings promise. */
class ScenarioTest {
  private static final int PAIRS = 10_000;
  private static final Trial DATA = Trials.pairs(1, 8);

  private static Trial draw(String settings) {
    return Scenario.of(Scenario.parse("pairs=" + PAIRS + ";" + settings), () -> DATA)
        .draw(Streams.open(1));
  }

  /** The pairs are independent, so a mean over them lies within four of its standard errors. */
  private static void checkMean(double expected, IntToDoubleFunction ofCluster) {
    double[] ofPairs =
        Vectors.tabulate(
            PAIRS,
            pair ->
                (ofCluster.applyAsDouble(2 * pair) + ofCluster.applyAsDouble(2 * pair + 1)) / 2);
    assertEquals(expected, Vectors.mean(ofPairs), 4 * Math.sqrt(Vectors.variance(ofPairs) / PAIRS));
  }

  private static void checkMoments(double[] values, double mean, double variance, double shared) {
    checkMean(mean, k -> values[k]);
    checkMean(variance, k -> Math.pow(values[k] - mean, 2));
    checkMean(shared, k -> (values[k] - mean) * (values[k ^ 1] - mean));
  }

  @Test
  void thePapersScenarioHasItsVariancesAndItsEffects() {
    Trial trial = draw("kind=paper;effect_slope=0.01;outcome_slope=0.002");
    double[] sizes = trial.sizes();
    double[] control = trial.outcomes(false);
    double[] x = trial.covariates().get(1).values();
    // A uniform draw from m whole numbers has variance (m² − 1)/12.
    double ofPairs = (141 * 141 - 1) / 12.0;
    checkMoments(sizes, 150, ofPairs + (55 * 55 - 1) / 12.0, ofPairs);
    checkMoments(x, 0, 0.2125, 0.2);
    checkMean(0.0375, k -> Math.pow(control[k] - x[k] - 0.002 * sizes[k], 2) - 1 / sizes[k]);
    assertArrayEquals(
        Vectors.tabulate(x.length, k -> control[k] + 0.4 + 0.01 * (sizes[k] - 150)),
        trial.outcomes(true),
        1e-12);
  }

  @Test
  void thePapersConstantsKeepTheVarianceOfTheControlMeans() {
    for (String setting : new String[] {"", "pair_effect=false", "size_outcome=true"}) {
      var constants = PaperScenario.constants(setting);
      assertEquals(
          0.25,
          constants.values("pair_variance")[0]
              + constants.values("covariate_variance")[0]
              + constants.values("cluster_variance")[0]
              + 1900 * Math.pow(constants.values("outcome_slope")[0], 2),
          1e-12);
    }
  }

  @Test
  void aPlannedMeanHasItsCorrelations() {
    Trial trial =
        draw(
            "kind=plan;icc=0.2;sd=3;mean_size=25;attrition=0.2;pair_correlation=0.5;r_squared=0.36;"
                + "control_mean=10");
    double[] control = trial.outcomes(false);
    checkMoments(control, 10, 1.8 + 7.2 / 20, 0.9);
    checkMean(0.6 * Math.sqrt(1.8), k -> (control[k] - 10) * trial.covariates().get(1).values()[k]);
  }

  @Test
  void plannedSizesHaveTheirCoefficientOfVariation() {
    checkMoments(draw("kind=plan;mean_size=200;size_cv=0.5").sizes(), 200, 100 * 100, 0);
  }

  @Test
  void aPlannedRiskHasTheDesignEffectInEachArm() {
    Trial trial =
        draw("kind=plan;binary=true;icc=0.1;mean_size=11;control_mean=0.3;mean_effect=0.2");
    checkMoments(trial.outcomes(false), 0.3, 0.21 * 2 / 11, 0);
    checkMoments(trial.outcomes(true), 0.5, 0.25 * 2 / 11, 0);
  }

  @Test
  void aPlannedRateAddsPoissonNoiseToItsCoefficientOfVariation() {
    Trial trial = draw("kind=plan;rate=true;k=0.4;mean_size=20;control_mean=0.5");
    checkMoments(trial.outcomes(false), 0.5, 0.2 * 0.2 + 0.5 / 20, 0);
  }

  @Test
  void resamplingTakesWholePairsEvenlyAndShiftsTheEffect() {
    Trial trial = draw("kind=data;mean_effect=2");
    double[] original = DATA.outcomes(false);
    double[] drawn = trial.outcomes(false);
    checkMean(Vectors.mean(original), k -> drawn[k]);
    for (int k = 0; k < drawn.length; k += 2) {
      double first = drawn[k];
      int source = IntStream.range(0, 16).filter(j -> original[j] == first).findAny().orElseThrow();
      assertEquals(original[source + 1], drawn[k + 1]);
    }
    assertEquals(2, trial.averageEffect(), 1e-9);
  }

  @Test
  void aFollowUpRegressesToTheMean() {
    double[] baseline = draw("kind=data").outcomes(false);
    double[] later = draw("kind=data;correlation=0.6").outcomes(false);
    double mean = Arrays.stream(DATA.outcomes(false)).average().orElseThrow();
    double[] rest = Vectors.tabulate(later.length, k -> later[k] - 0.6 * baseline[k]);
    checkMoments(rest, 0.4 * mean, 0.64 * Vectors.variance(DATA.outcomes(false)), 0);
  }
}
