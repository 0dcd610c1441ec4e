package pairedcrt.design;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import pairedcrt.base.Refusal;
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
    return Vectors.sum(
        new Matching(new int[count], distances, false, new Monitor())
            .describe(new double[0][])
            .values("distance"));
  }
}
