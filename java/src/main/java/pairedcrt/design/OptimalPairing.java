package pairedcrt.design;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;

/**
 * The pairing of one stratum with the least total distance.
 *
 * <p>An odd count gets a phantom, whose partner is the odd one out. Where that cluster will join a
 * pair, the phantom charges it the distance to its nearest neighbour.
 */
final class OptimalPairing {
  private OptimalPairing() {}

  /** Each entry is a pair, or the odd one out alone. */
  static List<int[]> of(int[] clusters, Distances distances, boolean oddOneJoins, Monitor monitor) {
    int count = clusters.length;
    double[] nearest = new double[count];
    Arrays.fill(nearest, oddOneJoins ? Double.POSITIVE_INFINITY : 0);
    double largest = Double.MIN_NORMAL;
    for (int i = 0; i < count; i++) {
      monitor.checkCancelled();
      for (int j = 0; j < i; j++) {
        double distance = distances.between(clusters[i], clusters[j]);
        nearest[i] = Math.min(nearest[i], distance);
        nearest[j] = Math.min(nearest[j], distance);
        largest = Double.isFinite(distance) ? Math.max(largest, distance) : largest;
      }
    }
    Distances local =
        (i, j) ->
            Math.max(i, j) == count
                ? nearest[Math.min(i, j)]
                : distances.between(clusters[i], clusters[j]);
    double unit = Math.scalb(1.0, Math.getExponent(largest));
    // A forbidden pair costs more than any matching that has none.
    int[] partners =
        PerfectMatching.of(
            count + count % 2,
            (i, j) -> Math.min(2.0 * count + 2, local.between(i, j) / unit),
            monitor);
    int[] unmatched =
        IntStream.range(0, count)
            .filter(i -> Double.isInfinite(local.between(i, partners[i])))
            .map(i -> clusters[i])
            .sorted()
            .toArray();
    if (unmatched.length > 0) {
      throw new Refusal(
          "infeasible",
          "The constraints cannot be met: at best, no partner is left for {items}. Widen the caliper, merge strata, or leave those clusters out.",
          unmatched);
    }
    return IntStream.range(0, count)
        .filter(i -> i < partners[i])
        .mapToObj(
            i ->
                IntStream.of(i, partners[i])
                    .filter(k -> k < count)
                    .map(k -> clusters[k])
                    .sorted()
                    .toArray())
        .collect(Collectors.toList());
  }
}
