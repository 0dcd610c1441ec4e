package pairedcrt.trial;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;

/**
 * How clusters are grouped: each set holds consecutive clusters, a fixed number of them in each
 * arm.
 *
 * <p>Arm 0 is the control, and the others are treated. A set's slots hold arms 1, 2, ... and then
 * the control. Only trials of two arms are ever re-randomized.
 *
 * <p>Where the sets are strata, one is <em>large</em> if each arm has at least two of its clusters.
 * The <em>units</em>, which learners leave out and variances add up, are the large sets' clusters
 * and the other sets.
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

  public static final int MOST_WAYS = 6;
  private static final int[] NO_WAYS = {};

  private final int[] first;
  private final int[] treated;

  /** By arm and set. */
  private final int[][] counts;

  private final int largest;

  private final boolean[] large;

  /** By set, and then the number of units. */
  private final int[] firstUnit;

  /** Two arms. */
  public Sets(int[] sizes, int[] treated) {
    this(
        new int[][] {
          IntStream.range(0, sizes.length).map(set -> sizes[set] - treated[set]).toArray(),
          treated.clone()
        },
        false);
  }

  /** {@code counts} has each arm's number of clusters in each set. */
  public Sets(int[][] counts, boolean areStrata) {
    this.counts = counts;
    large = new boolean[counts[0].length];
    firstUnit = new int[large.length + 1];
    treated = new int[counts[0].length];
    first = new int[treated.length + 1];
    int most = 0;
    for (int set = 0; set < treated.length; set++) {
      for (int arm = 1; arm < counts.length; arm++) {
        treated[set] += counts[arm][set];
      }
      first[set + 1] = first[set] + treated[set] + counts[0][set];
      most = Math.max(most, size(set));
      large[set] = areStrata;
      for (int[] ofArm : counts) {
        large[set] &= ofArm[set] >= 2;
      }
      firstUnit[set + 1] = firstUnit[set] + (large[set] ? size(set) : 1);
    }
    largest = most;
  }

  private Sets(Sets design) {
    first = design.first;
    treated = design.treated;
    largest = design.largest;
    large = design.large;
    firstUnit = design.firstUnit;
    counts = new int[][] {IntStream.range(0, design.count()).map(design::size).toArray()};
  }

  /** The same sets as strata. */
  public Sets asStrata() {
    return new Sets(counts, true);
  }

  /** The same design as a learner sees it that is blind to the assignment: all are in arm 0. */
  Sets asOneArm() {
    return new Sets(this);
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

  public int arms() {
    return counts.length;
  }

  public int armSize(int set, int arm) {
    return counts[arm][set];
  }

  public int firstSlot(int set, int arm) {
    int slot = arm == 0 ? size(set) - counts[0][set] : 0;
    for (int earlier = 1; earlier < arm; earlier++) {
      slot += counts[earlier][set];
    }
    return slot;
  }

  /** The arm of a slot. */
  public int arm(int set, int slot) {
    if (slot >= treated[set] || arms() == 1) {
      return 0;
    }
    int arm = 1;
    for (int end = counts[1][set]; end <= slot; end += counts[arm][set]) {
      arm++;
    }
    return arm;
  }

  /** The weights on the arms' means that compare one arm with the control. */
  public double[] againstControl(int arm) {
    return Vectors.tabulate(arms(), other -> other == 0 ? -1 : other == arm ? 1 : 0);
  }

  /** The weights of an arm's mean less the control's; for arm 0, of the control mean itself. */
  public double[] component(int arm) {
    return arm == 0 ? Vectors.tabulate(arms(), other -> other == 0 ? 1 : 0) : againstControl(arm);
  }

  /** A small set's assignments, as bit masks of the treated positions, the listed one first. */
  int[] ways(int set) {
    return size(set) < WAYS.length ? WAYS[size(set)][treated[set]] : NO_WAYS;
  }

  public int largest() {
    return largest;
  }

  public boolean isLarge(int set) {
    return large[set];
  }

  public boolean hasLarge() {
    return units() > count();
  }

  public int units() {
    return firstUnit[count()];
  }

  /** How many units one set has. */
  public int units(int set) {
    return firstUnit[set + 1] - firstUnit[set];
  }

  /** The most clusters in one unit. */
  public int largestUnit() {
    return IntStream.range(0, count()).map(set -> large[set] ? 1 : size(set)).max().orElseThrow();
  }

  /** The unit of a set's cluster. */
  public int unit(int set, int cluster) {
    return firstUnit[set] + (large[set] ? cluster - first[set] : 0);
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
