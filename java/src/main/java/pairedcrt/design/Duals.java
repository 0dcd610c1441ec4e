package pairedcrt.design;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import pairedcrt.linalg.Vectors;

/**
 * The dual solution of a matching: a value for each vertex, and for each blossom. Blossoms nest.
 */
final class Duals {
  private final Map<Set<Integer>, Double> values;
  private final double[] totals;

  /** For each vertex, its blossoms from the outermost in, and the running sums of their values. */
  private final int[][] blossoms;

  private final double[][] sums;

  /** Every vertex gets {@code shift} on top of its value. */
  Duals(Map<Set<Integer>, Double> values, int vertices, double shift) {
    this.values = values;
    List<Map.Entry<Set<Integer>, Double>> outermostFirst = new ArrayList<>(values.entrySet());
    outermostFirst.sort(Comparator.comparingInt(entry -> -entry.getKey().size()));
    int[] depths = new int[vertices];
    outermostFirst.forEach(entry -> entry.getKey().forEach(vertex -> depths[vertex]++));
    blossoms = Arrays.stream(depths).mapToObj(int[]::new).toArray(int[][]::new);
    sums = Arrays.stream(depths).mapToObj(depth -> new double[depth + 1]).toArray(double[][]::new);
    Arrays.fill(depths, 0);
    for (int blossom = 0; blossom < outermostFirst.size(); blossom++) {
      for (int vertex : outermostFirst.get(blossom).getKey()) {
        int depth = depths[vertex]++;
        blossoms[vertex][depth] = blossom;
        sums[vertex][depth + 1] = sums[vertex][depth] + outermostFirst.get(blossom).getValue();
      }
    }
    totals = Vectors.tabulate(vertices, vertex -> shift + sums[vertex][depths[vertex]]);
  }

  /** The sum of the values of all that hold just one of two vertices. */
  double across(int first, int second) {
    int shared = Arrays.mismatch(blossoms[first], blossoms[second]);
    return totals[first]
        + totals[second]
        - 2 * sums[first][shared < 0 ? blossoms[first].length : shared];
  }

  /** The blossoms alone, with no value above {@code cap}. */
  Duals blossomsUpTo(double cap) {
    Map<Set<Integer>, Double> capped = new HashMap<>();
    values.forEach(
        (members, value) -> {
          if (members.size() > 1) {
            capped.put(members, Math.min(cap, value));
          }
        });
    return new Duals(capped, totals.length, 0);
  }
}
