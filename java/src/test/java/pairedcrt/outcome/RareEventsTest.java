package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;

/** The expected values are from R's poisson.test() and pbinom(). */
class RareEventsTest {
  /** The two ends and the p-value, for two treated clusters and then two controls. */
  private static double[] run(String settings, double... events) {
    Results results =
        RareEvents.of(
            new Inputs()
                .put("arm", 1, 1, 0, 0)
                .put("size", 400, 500, 500, 500)
                .put("event", events)
                .putText("settings", settings));
    return Stream.of("conf_low", "conf_high", "p_value")
        .map(results::values)
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  @Test
  void itIsTheConditionalPoissonIntervalAboutAnyEstimate() {
    double[] plain = {0.01259174906529, 0.45739693002513, 0.000306426381753};
    assertArrayEquals(plain, run("", 2, 0, 5, 15), 1e-9);
    double[] moved = {2 * plain[0], 2 * plain[1], plain[2]};
    assertArrayEquals(moved, run("null=2;estimate=" + 2 / 9.0, 2, 0, 5, 15), 1e-9);
    assertArrayEquals(
        new double[] {0, plain[1], plain[2] / 2},
        run("alternative=less;level=0.975", 2, 0, 5, 15),
        1e-9);
  }

  @Test
  void withoutEventsInAnArmItAllowsForTheOthersClustering() {
    assertArrayEquals(
        new double[] {0, 0.2250551153298}, Arrays.copyOf(run("", 0, 0, 10, 10), 2), 1e-9);
    double[] outbreak = run("", 0, 0, 20, 0);
    assertTrue(outbreak[1] > 1 && outbreak[2] > 0.05);
    double[] mirrored = run("", 8, 10, 0, 0);
    assertEquals(Double.POSITIVE_INFINITY, mirrored[1]);
    assertEquals(0.05, run("null=" + mirrored[0], 8, 10, 0, 0)[2], 1e-9);
  }

  @Test
  void oneArmHasGarwoodsInterval() {
    Results results =
        RareEvents.of(new Inputs().put("arm", 1, 1).put("size", 40, 60).put("event", 0, 3));
    assertEquals(0.00618672123, results.values("conf_low")[0], 1e-9);
    assertEquals(0.08767273070, results.values("conf_high")[0], 1e-9);
  }

  @Test
  void manyEventsOrNoneNeedNoSuchInterval() {
    assertEquals(0, run("", 25, 25, 40, 40).length);
    assertEquals(0, run("", 0, 0, 0, 0).length);
  }
}
