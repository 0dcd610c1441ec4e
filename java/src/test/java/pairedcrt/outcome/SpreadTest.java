package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import pairedcrt.Trials;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/** How outcomes vary: between individuals, between clusters and within arms. */
class SpreadTest {
  /** R: sigma(lm(y ~ z)), gamma(), and the mean squares of anova(lm(y ~ z + factor(id))). */
  @Test
  void theSpreadEqualsAnAnalysisOfVariance() {
    double within = Vectors.sum(Pupils.products(Pupils.Y, Pupils.Y));
    Results results = Spread.of(Pupils.inputs(Pupils.Y).put("within_squares", within));
    assertEquals(1.762189220757, results.values("sd")[0], 1e-11);
    assertEquals(0.9887570076123, results.values("correction")[0], 1e-11);
    assertEquals(0.7024069386829, results.values("icc")[0], 1e-11);
  }

  /**
   * Three pairs of ten. The controls' means are 1, 4, 7 and the treated 3, 9, 12, with variances 9
   * and 21. The differences 2, 5, 5 have variance 3. Individuals have variance 5.
   */
  private static Results variation(String settings) {
    Inputs inputs =
        Trials.inputs(
            new int[] {0, 0, 1, 1, 2, 2},
            new int[] {0, 1, 0, 1, 0, 1},
            new double[] {10, 10, 10, 10, 10, 10},
            new double[] {1, 3, 4, 9, 7, 12, 45, 45, 45, 45, 45, 45},
            new double[0]);
    return Variation.of(inputs.putText("settings", settings), new Monitor());
  }

  @Test
  void variationBetweenClustersHasTheSamplingNoiseTakenOff() {
    Results results = variation("relative=false");
    assertEquals(Math.sqrt(15 - 0.5), results.values("k")[0], 1e-12);
    assertEquals(Math.sqrt(1.5 - 0.5), results.values("k_matched")[0], 1e-12);
    assertEquals(13.5 / 14.5, results.values("pair_correlation")[0], 1e-12);
    assertEquals(0.9, results.values("observed_correlation")[0], 1e-12);
  }

  @Test
  void aRatesVariationIsRelativeToItsArmAndHasPoissonNoise() {
    double squared = ((9 - 0.4) / 16 + (21 - 0.8) / 64) / 2;
    assertEquals(Math.sqrt(squared), variation("poisson=true").values("k")[0], 1e-12);
  }

  /** Arm 1 has shares 1/4 and 3/4, so its squares 3 are divided by 1 − 10/16. */
  @Test
  void armMomentsEqualAHandCalculation() {
    Results results =
        ArmMoments.of(
            new Inputs()
                .put("values", 1, 2, 2, 6, 3)
                .put("weight", 1, 1, 1, 3, 1)
                .put("arm", 0, 1, 0, 1, 0)
                .put("arms", 2));
    assertArrayEquals(new double[] {3, 2}, results.values("count"));
    assertArrayEquals(new double[] {6, 20}, results.values("total"), 1e-12);
    assertArrayEquals(new double[] {2, 5}, results.values("mean"), 1e-12);
    assertArrayEquals(new double[] {1, Math.sqrt(8)}, results.values("sd"), 1e-12);
    assertArrayEquals(new double[] {0, 3 / Math.sqrt(4.5)}, results.values("standardized"), 1e-12);
  }
}
