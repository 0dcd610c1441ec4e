package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import pairedcrt.Engine;

class EngineOutcomesTest {
  private static final double[] ONES = {1, 1, 1, 1, 1, 1, 1, 1};

  private static double[] result(int job, String name) {
    assertEquals("", Engine.text(job, "message"));
    double[] values = Engine.values(job, name);
    Engine.release(job);
    return values;
  }

  /** In cluster 0, one of four fails, one is censored and one of two fails: 1 − 3/4 × 1/2. */
  @Test
  void survivalGivesEachClustersRisk() {
    int[] cluster = {0, 0, 0, 0, 1, 1, 1, 1};
    double[] time = {1, 2, 3, 9, 1, 9, 9, 9};
    int[] event = {1, 0, 1, 0, 1, 0, 0, 0};
    double[] values =
        result(Engine.startSurvival(cluster, cluster, time, event, ONES, 5, "risk"), "values");
    assertEquals(0.625, Arrays.stream(values, 0, 4).sum() / 4, 1e-12);
    assertEquals(0.25, Arrays.stream(values, 4, 8).sum() / 4, 1e-12);
    int job = Engine.startSurvival(cluster, cluster, time, event, new double[3], 5, "risk");
    assertEquals("argument", Engine.text(job, "error"));
  }

  /** The treated average 2/4 to 3/4 and the controls 1/4. */
  @Test
  void attritionGivesTheWorstCase() {
    int[] set = {0, 0, 0, 0, 1, 1, 1, 1};
    int[] treated = {1, 1, 0, 0, 1, 1, 0, 0};
    double[] outcome = {1, Double.NaN, 0, 1, 1, 0, 0, 0};
    int job = Engine.startAttrition(set, treated, outcome, ONES, new double[] {0, 1}, "");
    assertArrayEquals(new double[] {0.25, 0.5}, Arrays.copyOf(result(job, "worst_case"), 2), 1e-12);
  }

  /** The value is that of R's lm(), as in {@link TwoStageTest}. */
  @Test
  void theTwoStageAnalysisTakesPeople() {
    int job =
        Engine.startTwoStage(
            IntStream.range(0, Pupils.CLUSTERS).map(id -> id / 2).toArray(),
            IntStream.range(0, Pupils.CLUSTERS).map(id -> id % 2).toArray(),
            Pupils.ID,
            Pupils.Y,
            Pupils.X,
            Pupils.ONES,
            "scale=difference;textbook=true");
    assertEquals(0.4173557646482, result(job, "estimate")[0], 1e-9);
  }
}
