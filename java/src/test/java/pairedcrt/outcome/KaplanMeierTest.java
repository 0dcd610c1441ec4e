package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.linalg.Vectors;

/** The expected values are from survfit(weights =) of R's survival 3.5-3. */
class KaplanMeierTest {
  private static final double[] TIMES = {1, 2, 2, 2, 3, 4, 4, 6, 7, 9};
  private static final double[] EVENTS = {1, 1, 1, 0, 0, 1, 0, 1, 1, 0};
  private static final double[] WEIGHTS = {1, 2, 0.5, 1, 3, 1, 2, 1.5, 1, 2};

  private static double[] values(
      double[] events, double[] weights, double horizon, String summary) {
    return KaplanMeier.of(
            new Inputs()
                .put("cluster", new double[TIMES.length])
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
