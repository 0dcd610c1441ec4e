package pairedcrt.design;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.jgrapht.Graph;
import org.jgrapht.alg.matching.blossom.v5.KolmogorovWeightedPerfectMatching;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.WeightedMultigraph;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

class MatchingTest {
  /** The least total over all pairings of the clusters whose bits are set. */
  private static double bruteForce(Distances distances, int left) {
    if (left == 0) {
      return 0;
    }
    int first = Integer.numberOfTrailingZeros(left);
    return IntStream.range(first + 1, 12)
        .filter(second -> (left >> second & 1) == 1)
        .mapToDouble(
            second ->
                distances.between(first, second)
                    + bruteForce(distances, left ^ 1 << first ^ 1 << second))
        .min()
        .orElseThrow();
  }

  @Property(tries = 150, seed = "1")
  void equalsBruteForceWithTiesAndForbiddenPairs(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 6) int pairs) {
    Random random = new Random(seed);
    int count = 2 * pairs;
    boolean ties = random.nextBoolean();
    double[] matrix =
        Vectors.tabulate(
            count * count,
            k ->
                random.nextInt(4) == 0
                    ? Double.POSITIVE_INFINITY
                    : ties ? random.nextInt(3) : random.nextDouble());
    Distances distances = (a, b) -> matrix[Math.min(a, b) * count + Math.max(a, b)];
    double best = bruteForce(distances, (1 << count) - 1);
    if (Double.isInfinite(best)) {
      assertEquals("infeasible", assertThrows(Refusal.class, () -> total(count, distances)).kind());
    } else {
      assertEquals(best, total(count, distances), 1e-7);
    }
  }

  private static double total(int count, Distances distances) {
    return Vectors.sum(match(count, distances).values("distance"));
  }

  private static Results match(int count, Distances distances) {
    return Matching.of(
        new Inputs()
            .put("strata", new double[count])
            .put(
                "distances",
                Vectors.tabulate(count * count, k -> distances.between(k / count, k % count)))
            .putText("settings", "odd=drop"),
        new Monitor());
  }

  /** Odd groups force some huge distances into the matching, and others are merely there. */
  @Property(tries = 60, seed = "2")
  void staysOptimalWhateverTheRangeOfTheDistances(
      @ForAll long seed, @ForAll @IntRange(min = 6, max = 200) int digits) {
    Random random = new Random(seed);
    double[] small = Vectors.tabulate(144, k -> random.nextDouble());
    IntBinaryOperator crosses = (a, b) -> (a < 5) == (b < 5) ? 0 : 1;
    Distances within =
        (a, b) -> crosses.applyAsInt(a, b) == 1 ? 100 : small[Math.min(a, b) * 12 + Math.max(a, b)];
    double[] set =
        match(
                12,
                (a, b) ->
                    crosses.applyAsInt(a, b) == 1 ? Math.pow(10, digits) : within.between(a, b))
            .values("set");
    double total = 0;
    for (int a = 0; a < 12; a++) {
      for (int b = 0; b < a; b++) {
        total += set[a] == set[b] ? within.between(a, b) : 0;
      }
    }
    assertEquals(bruteForce(within, (1 << 12) - 1), total, 1e-9);
  }

  /** Clumps of odd size make the nearest neighbours insufficient. */
  @Property(tries = 6, seed = "3")
  void theSparseSearchEqualsBlossomOnAllEdges(@ForAll long seed, @ForAll boolean ties) {
    Random random = new Random(seed);
    int count = 330;
    double[][] points = new double[count][];
    Arrays.setAll(
        points,
        k ->
            new double[] {
              k / 15 % 5 * 9 + random.nextGaussian(), k / 75 * 7 + random.nextGaussian()
            });
    Distances distances =
        (a, b) ->
            1
                + Math.rint(
                    (ties ? 1 : 1000)
                        * Math.hypot(points[a][0] - points[b][0], points[a][1] - points[b][1]));
    Graph<Integer, DefaultWeightedEdge> graph = new WeightedMultigraph<>(DefaultWeightedEdge.class);
    for (int a = 0; a < count; a++) {
      graph.addVertex(a);
      for (int b = 0; b < a; b++) {
        graph.setEdgeWeight(graph.addEdge(a, b), distances.between(a, b));
      }
    }
    assertEquals(
        new KolmogorovWeightedPerfectMatching<>(graph).getMatching().getWeight(),
        total(count, distances),
        1e-6);
  }
}
