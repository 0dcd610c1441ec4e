package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/** The expected values are from survfit(weights =) of R's survival 3.5-3. */
class KaplanMeierTest {
  private static final double[] TIMES = {1, 2, 2, 2, 3, 4, 4, 6, 7, 9};
  private static final double[] EVENTS = {1, 1, 1, 0, 0, 1, 0, 1, 1, 0};
  private static final double[] CAUSES = {1, 1, 2, 0, 0, 2, 0, 1, 2, 0};
  private static final double[] WEIGHTS = {1, 2, 0.5, 1, 3, 1, 2, 1.5, 1, 2};

  private static double[] values(
      double[] events, double[] weights, double horizon, String summary) {
    return KaplanMeier.of(
            new Inputs()
                .put("cluster", new double[TIMES.length])
                .put("arm", new double[TIMES.length])
                .put("time", TIMES)
                .put("event", events)
                .put("weight", weights)
                .put("horizon", horizon)
                .putText("summary", summary))
        .values("values");
  }

  private static double mean(double[] events, double[] weights, double horizon, String summary) {
    return Vectors.dot(weights, values(events, weights, horizon, summary)) / Vectors.sum(weights);
  }

  @Test
  void theRiskAndTheRestrictedMeanEqualSurvfit() {
    assertEquals(0.557037037037, mean(EVENTS, WEIGHTS, 6, "risk"), 1e-11);
    assertEquals(5.017037037037, mean(EVENTS, WEIGHTS, 6.5, "rmst"), 1e-11);
  }

  @Test
  void eachValueIsTheEstimatePlusItsDerivativeInTheWeight() {
    checkInfluence(EVENTS, "risk");
    checkInfluence(EVENTS, "rmst");
    checkInfluence(CAUSES, "risk");
  }

  @Test
  void aCumulativeIncidenceEqualsSurvfit() {
    assertEquals(0.4214814814815, mean(CAUSES, WEIGHTS, 6, "risk"), 1e-11);
    assertEquals(6.5 - 1.0774074074074, mean(CAUSES, WEIGHTS, 6.5, "rmst"), 1e-11);
  }

  /** Clusters 0 and 1 share an arm, and the first stops at time 2. The rows are in no order. */
  private static Results endingEarly(double horizon, String summary) {
    return KaplanMeier.of(
        new Inputs()
            .put("cluster", 0, 1, 0, 1, 1, 1, 1, 2, 2)
            .put("arm", 0, 0, 0, 0, 0, 0, 0, 1, 1)
            .put("time", 2, 8, 1, 4, 2, 3, 8, 3, 7.1234567)
            .put("event", 0, 0, 1, 1, 1, 2, 0, 1, 0)
            .put("weight", 1, 1, 1, 1, 1, 1, 1, 1, 1)
            .put("horizon", horizon)
            .putText("summary", summary));
  }

  /**
   * Half of cluster 0 is left at time 2. Of the four in its arm after then, one has the cause at 4.
   */
  @Test
  void aClusterThatEndsEarlyGoesOnWithItsArmsHazards() {
    Results risk = endingEarly(5, "risk");
    assertArrayEquals(new double[] {0}, risk.values("early"));
    assertArrayEquals(new double[] {0.25, 0, 1, 1, 1, 0, 0, 1, 0}, risk.values("values"), 1e-12);
    assertEquals(4.75, endingEarly(5, "rmst").values("values")[0], 1e-12);
  }

  @Test
  void anArmThatEndsEarlyIsRefusedWithAHorizonThatWorks() {
    Refusal refusal = assertThrows(Refusal.class, () -> endingEarly(7.5, "risk"));
    assertArrayEquals(new int[] {1}, refusal.items());
    assertTrue(refusal.getMessage().endsWith("works is 7.12345."));
  }

  private static void checkInfluence(double[] events, String summary) {
    double estimate = mean(events, WEIGHTS, 6.5, summary);
    for (int row = 0; row < TIMES.length; row++) {
      double[] nudged = WEIGHTS.clone();
      nudged[row] += 1e-6;
      double slope = (mean(events, nudged, 6.5, summary) - estimate) / 1e-6;
      assertEquals(
          estimate + Vectors.sum(WEIGHTS) * slope,
          values(events, WEIGHTS, 6.5, summary)[row],
          1e-5);
    }
  }
}
