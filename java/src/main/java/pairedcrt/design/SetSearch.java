package pairedcrt.design;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Refusal;
import pairedcrt.base.Streams;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/**
 * Splits one stratum into sets of three or more, with a small total of the distances within sets.
 *
 * <p>The problem is NP-hard. This anneals over exchanges of two clusters, from a fixed stream, so
 * the result repeats but need not be the best.
 */
final class SetSearch {
  private static final int MOVES_PER_CLUSTER = 20_000;
  private static final int FEWEST_MOVES = 1_500_000;

  /** The temperature falls through these shares of a typical distance to a near neighbour. */
  private static final double HOT = 1.5;

  private static final double COLD = 0.01;

  private final double[][] costs;
  private final int[][] neighbours;
  private final int[][] sets;

  /** The set that holds those left out, which costs nothing; or −1. */
  private final int leftOut;

  private final int[] setOf;
  private final int[] placeOf;
  private final UniformRandomProvider random = Streams.open(0);

  private SetSearch(double[][] costs, int size, boolean leftoversJoin) {
    this.costs = costs;
    int count = costs.length;
    int whole = count / size;
    leftOut = leftoversJoin ? -1 : whole;
    sets = new int[leftoversJoin ? whole : whole + 1][];
    Arrays.setAll(
        sets,
        set -> new int[leftoversJoin ? (count + set) / whole : set < whole ? size : count % size]);
    setOf = new int[count];
    placeOf = new int[count];
    int next = 0;
    for (int set = 0; set < sets.length; set++) {
      for (int place = 0; place < sets[set].length; place++) {
        put(next++, set, place);
      }
    }
    neighbours =
        Arrays.stream(costs)
            .map(row -> Arrays.copyOf(Vectors.order(row), Math.min(count, 4 * size)))
            .toArray(int[][]::new);
  }

  /** Leftover clusters make some sets larger, or are left out. */
  static List<int[]> of(
      int[] clusters, Distances distances, int size, boolean leftoversJoin, Monitor monitor) {
    if (clusters.length < size) {
      if (leftoversJoin) {
        throw new Refusal(
            "infeasible",
            "A stratum has too few clusters for a set: {items}. Merge strata, or use odd = \"drop\".",
            clusters);
      }
      return List.of();
    }
    double[][] costs = new double[clusters.length][];
    Arrays.setAll(
        costs,
        i ->
            Vectors.tabulate(
                clusters.length, j -> i == j ? 0 : distances.between(clusters[i], clusters[j])));
    double largest =
        Arrays.stream(costs)
            .flatMapToDouble(Arrays::stream)
            .filter(Double::isFinite)
            .max()
            .orElse(0);
    // A forbidden pair costs more than any sets that have none.
    double forbidden = (largest > 0 ? largest : 1) * clusters.length * size * 2;
    Arrays.stream(costs).forEach(row -> Arrays.setAll(row, j -> Math.min(row[j], forbidden)));
    List<int[]> found = new SetSearch(costs, size, leftoversJoin).search(size, largest, monitor);
    int[] misplaced =
        found.stream()
            .flatMapToInt(
                set ->
                    Arrays.stream(set)
                        .filter(i -> Arrays.stream(set).anyMatch(j -> costs[i][j] == forbidden)))
            .map(i -> clusters[i])
            .sorted()
            .toArray();
    if (misplaced.length > 0) {
      throw new Refusal(
          "infeasible",
          "No sets were found within the constraints for {items}. Widen the caliper, merge strata, or leave those clusters out.",
          misplaced);
    }
    return found.stream()
        .map(set -> Arrays.stream(set).map(i -> clusters[i]).sorted().toArray())
        .sorted(Comparator.comparingInt(set -> set[0]))
        .collect(Collectors.toList());
  }

  private List<int[]> search(int size, double largest, Monitor monitor) {
    double typical =
        Math.min(
            largest,
            Vectors.median(Vectors.tabulate(costs.length, i -> costs[i][neighbours[i][size - 1]])));
    int moves = costs.length * (costs.length > 40 ? MOVES_PER_CLUSTER : MOVES_PER_CLUSTER / 10);
    List<int[]> best = List.of();
    double least = Double.POSITIVE_INFINITY;
    for (int done = 0; done < FEWEST_MOVES; done += moves) {
      for (int stage = 0; stage < 100; stage++) {
        monitor.checkCancelled();
        anneal(moves / 100, stage < 97 ? typical * HOT * Math.pow(COLD / HOT, stage / 96.0) : 0);
      }
      double total = Vectors.sum(Vectors.tabulate(costs.length, i -> costIn(i, setOf[i], i)));
      if (total < least) {
        least = total;
        best =
            IntStream.range(0, sets.length)
                .filter(set -> set != leftOut)
                .mapToObj(set -> sets[set].clone())
                .collect(Collectors.toList());
      }
    }
    return best;
  }

  /** Most moves put a cluster in the set of one of its neighbours. */
  private void anneal(int moves, double temperature) {
    for (int move = 0; move < moves; move++) {
      int first = random.nextInt(costs.length);
      int[] target =
          sets[
              setOf[
                  move % 8 == 0
                      ? random.nextInt(costs.length)
                      : neighbours[first][random.nextInt(neighbours[first].length)]]];
      int second = target[random.nextInt(target.length)];
      int from = setOf[first];
      int to = setOf[second];
      if (from != to) {
        double rise =
            costIn(first, to, second)
                - costIn(second, to, second)
                + costIn(second, from, first)
                - costIn(first, from, first);
        if (rise <= 0
            || (rise < 15 * temperature && random.nextDouble() < Math.exp(-rise / temperature))) {
          int place = placeOf[first];
          put(first, to, placeOf[second]);
          put(second, from, place);
        }
      }
    }
  }

  /** A cluster's distances to a set's members, but for the one that it replaces. */
  private double costIn(int cluster, int set, int replaced) {
    double total = 0;
    for (int k = 0; set != leftOut && k < sets[set].length; k++) {
      total += sets[set][k] == replaced ? 0 : costs[cluster][sets[set][k]];
    }
    return total;
  }

  private void put(int cluster, int set, int place) {
    sets[set][place] = cluster;
    setOf[cluster] = set;
    placeOf[cluster] = place;
  }
}
