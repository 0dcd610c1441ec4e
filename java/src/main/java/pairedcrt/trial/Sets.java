package pairedcrt.trial;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * How clusters are grouped: each set holds consecutive clusters, a fixed number of them treated.
 */
public final class Sets {
  /** By size and number treated. Sets beyond 4 have too many assignments to be worth listing. */
  private static final int[][][] WAYS = new int[5][5][];

  static {
    for (int size = 0; size < WAYS.length; size++) {
      int masks = 1 << size;
      Arrays.setAll(
          WAYS[size],
          count ->
              IntStream.range(0, masks).filter(mask -> Integer.bitCount(mask) == count).toArray());
    }
  }

  static final int MOST_WAYS = 6;
  private static final int[] NO_WAYS = {};

  private final int[] first;
  private final int[] treated;
  private final int largest;

  public Sets(int[] sizes, int[] treated) {
    this.treated = treated.clone();
    first = new int[sizes.length + 1];
    int most = 0;
    for (int set = 0; set < sizes.length; set++) {
      first[set + 1] = first[set] + sizes[set];
      most = Math.max(most, sizes[set]);
    }
    largest = most;
  }

  public static Sets pairs(int count) {
    int[] sizes = new int[count];
    int[] treated = new int[count];
    Arrays.fill(sizes, 2);
    Arrays.fill(treated, 1);
    return new Sets(sizes, treated);
  }

  public int count() {
    return treated.length;
  }

  public int clusters() {
    return first[count()];
  }

  /** The index of the set's first cluster. */
  public int first(int set) {
    return first[set];
  }

  public int size(int set) {
    return first[set + 1] - first[set];
  }

  public int treated(int set) {
    return treated[set];
  }

  public int armSize(int set, boolean treatedArm) {
    return treatedArm ? treated[set] : size(set) - treated[set];
  }

  /** A small set's assignments, as bit masks of the treated positions, the listed one first. */
  int[] ways(int set) {
    return size(set) < WAYS.length ? WAYS[size(set)][treated[set]] : NO_WAYS;
  }

  public int largest() {
    return largest;
  }

  public boolean isPair(int set) {
    return size(set) == 2;
  }

  public boolean allPairs() {
    return largest == 2;
  }

  public int[] largerSets() {
    return IntStream.range(0, count()).filter(set -> !isPair(set)).toArray();
  }

  /** The total of a value per cluster over one set. */
  public double sum(int set, double[] values) {
    double sum = 0;
    for (int cluster = first[set]; cluster < first[set + 1]; cluster++) {
      sum += values[cluster];
    }
    return sum;
  }
}
