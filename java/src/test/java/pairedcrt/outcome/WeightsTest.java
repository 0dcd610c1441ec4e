package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import pairedcrt.Engine;
import pairedcrt.linalg.Vectors;

class WeightsTest {
  private static final int[] CLUSTER = IntStream.range(0, 16).map(k -> k / 4).toArray();
  private static final int[] TREATED = IntStream.range(0, 16).map(k -> k / 8).toArray();
  private static final double[] OBSERVED = {1, 0, 1, 1, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 0};

  private static double[] ones(int count) {
    return Vectors.tabulate(count, k -> 1);
  }

  /** The values are those of R's glm(), in each arm. */
  @Test
  void chancesAreThoseOfALogisticModelInEachArm() {
    double[] x = {1, 4, 2, 6, 3, 5, 2, 7, 1, 3, 8, 4, 5, 2, 6, 1};
    double[] expected = {
      0.884920843372,
      0.719856031892,
      0.842175024352,
      0.553048100384,
      0.610413131043,
      0.430035951676,
      0.693051838885,
      0.266499078396,
      1,
      1,
      1,
      1,
      0.589463209032,
      0.410536790968,
      0.646322074581,
      0.353677925419
    };
    int job = Engine.startResponse(CLUSTER, TREATED, OBSERVED, x, ones(16));
    assertArrayEquals(expected, Engine.values(job, "chance"), 1e-9);
    Engine.release(job);
  }

  @Test
  void aModelThatSeparatesIsRefused() {
    int job = Engine.startResponse(CLUSTER, TREATED, OBSERVED, OBSERVED, ones(16));
    assertEquals("numeric", Engine.text(job, "error"));
    Engine.release(job);
  }

  /** The values are from R's cor(use = "pairwise"), solve() and sd(). */
  @Test
  void andersonsWeightsReverseFirstAndUseEachPairOfOutcomes() {
    double[] outcomes = {1, 2, 4, 3, 7, 5, 2, 1, 5, Double.NaN, 4, 9, 9, 4, 6, 1, 3, 2};
    int job = Engine.startIndex(outcomes, ones(6), new double[] {1, 1, -1}, "inverse_covariance");
    assertArrayEquals(
        new double[] {0.152897696832, 0.101574767729, -0.120725680774},
        Engine.values(job, "factor"),
        1e-11);
    Engine.release(job);
  }

  @Test
  void anOutcomeThatRepeatsAnotherHasNoInverse() {
    int job =
        Engine.startIndex(new double[] {1, 2, 4, 2, 4, 8}, ones(3), ones(2), "inverse_covariance");
    assertEquals("value", Engine.text(job, "error"));
    Engine.release(job);
  }
}
