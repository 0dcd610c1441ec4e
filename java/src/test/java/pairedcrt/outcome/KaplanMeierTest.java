package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Random;
import java.util.stream.IntStream;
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

  /** Six clusters of one arm, of which the first four close early. Times are often tied. */
  private static Inputs staggered(double horizon, String summary) {
    Random random = new Random(1);
    double[] closing = {2, 3, 3, 5, 9, 8.1234567};
    double[] onset = Vectors.tabulate(90, row -> Math.ceil(20 * random.nextDouble()));
    double[] weights = Vectors.tabulate(90, row -> 0.5 + random.nextDouble());
    double[] times = Vectors.tabulate(90, row -> Math.min(onset[row], closing[row % 6]));
    double[] events = Vectors.tabulate(90, row -> onset[row] > times[row] ? 0 : row % 5 / 4 + 1);
    return new Inputs()
        .putIntegers("cluster", IntStream.range(0, 90).map(row -> row % 6).toArray())
        .put("arm", new double[90])
        .put("time", times)
        .put("event", events)
        .put("weight", weights)
        .put("horizon", horizon)
        .putText("summary", summary);
  }

  /** The total of the clusters' sizes times their estimates, by the product-limit formula. */
  private static double plainTotal(Inputs inputs, double[] sizes, int without, String summary) {
    double[] time = inputs.numbers("time");
    double[] event = inputs.numbers("event");
    double[] weight = inputs.numbers("weight");
    double total = 0;
    for (int cluster = 0; cluster < 6; cluster++) {
      int own = cluster;
      double end =
          IntStream.range(0, 90)
              .filter(k -> k % 6 == own)
              .mapToDouble(k -> time[k])
              .max()
              .orElse(0);
      double left = 1;
      double worth = 0;
      for (int now = 1; now <= 7; now++) {
        double[] sums = new double[3];
        for (int k = 0; k < 90; k++) {
          if (time[k] >= now && (now <= end ? k % 6 == own : k % 6 != without)) {
            sums[time[k] == now ? (int) event[k] : 0] += weight[k];
          }
        }
        worth += left * sums[1] / Vectors.sum(sums) * (summary.equals("risk") ? 1 : now - 7);
        left *= sums[0] / Vectors.sum(sums);
      }
      total += own == without ? 0 : sizes[own] * (worth + (summary.equals("risk") ? 0 : 7));
    }
    return total;
  }

  @Test
  void whereClustersEndEarlyTheirValuesAreTheJackknifesPseudoValues() {
    double[] sizes = {10, 40, 25, 5, 30, 60};
    for (String summary : new String[] {"risk", "rmst"}) {
      Inputs inputs = staggered(7, summary).put("size", sizes);
      Results found = KaplanMeier.of(inputs);
      assertArrayEquals(new double[] {0, 1, 2, 3}, found.values("early"));
      assertArrayEquals(
          Vectors.scaled(1 / 7.0, new double[] {2, 3.2, 3.2, 7.2, 13.2, 13.2}),
          found.values("reliance"),
          1e-12);
      for (int cluster = 0; cluster < 6; cluster++) {
        int[] rows = IntStream.iterate(cluster, row -> row < 90, row -> row + 6).toArray();
        double[] weights = Vectors.pick(inputs.numbers("weight"), rows);
        assertEquals(
            (plainTotal(inputs, sizes, -1, summary) - plainTotal(inputs, sizes, cluster, summary))
                / sizes[cluster],
            Vectors.dot(weights, Vectors.pick(found.values("values"), rows)) / Vectors.sum(weights),
            1e-10);
      }
    }
  }

  @Test
  void aHorizonThatOneClusterReachesIsRefusedWithOneThatWorks() {
    Refusal refusal = assertThrows(Refusal.class, () -> KaplanMeier.of(staggered(8.5, "risk")));
    assertArrayEquals(new int[] {0}, refusal.items());
    assertTrue(refusal.getMessage().endsWith("works is 8.12345."));
    assertEquals(4, KaplanMeier.of(staggered(8.12345, "risk")).values("early").length);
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
