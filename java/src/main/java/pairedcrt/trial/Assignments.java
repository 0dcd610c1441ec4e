package pairedcrt.trial;

import java.util.Arrays;

/** A batch of assignments, one to a lane. It starts as the observed assignment in every lane. */
public final class Assignments {
  private final Sets sets;
  private final int lanes;
  private final double[][][] flags;
  private final boolean[][] treated;
  private int active;

  public Assignments(Sets sets, int lanes) {
    this.sets = sets;
    this.lanes = lanes;
    active = 1;
    flags = new double[sets.count()][][];
    treated = new boolean[sets.count()][];
    for (int set = 0; set < sets.count(); set++) {
      int size = sets.size(set);
      if (sets.isPair(set)) {
        flags[set] = new double[][] {null, new double[lanes]};
        continue;
      }
      flags[set] = new double[sets.ways(set).length][lanes];
      treated[set] = new boolean[lanes * size];
      for (int lane = 0; lane < lanes; lane++) {
        Arrays.fill(treated[set], lane * size, lane * size + sets.treated(set), true);
        updateFlags(set, lane);
      }
    }
  }

  public int lanes() {
    return lanes;
  }

  /** How many leading lanes are wanted. Results in the others are arbitrary. */
  public int active() {
    return active;
  }

  void setActive(int count) {
    active = count;
  }

  /**
   * For each of a small set's {@link Sets#ways}, 1 in the lanes that have it. A pair needs only its
   * second.
   */
  double[][] flags(int set) {
    return flags[set];
  }

  /** Which of a set's few assignments a lane has, or −1 if the set has too many to be listed. */
  public int way(int set, int lane) {
    double[][] own = flags[set];
    for (int way = 1; way < own.length; way++) {
      if (own[way][lane] == 1) {
        return way;
      }
    }
    return own.length > 0 ? 0 : -1;
  }

  /** Brings a larger set's flags into line with {@link #treated}. */
  void updateFlags(int set, int lane) {
    int[] ways = sets.ways(set);
    int mask = 0;
    for (int position = 0; ways.length > 0 && position < sets.size(set); position++) {
      mask |= isTreated(set, position, lane) ? 1 << position : 0;
    }
    for (int way = 0; way < ways.length; way++) {
      flags[set][way][lane] = ways[way] == mask ? 1 : 0;
    }
  }

  /** For a larger set, whether each cluster is treated, lane after lane. */
  boolean[] treated(int set) {
    return treated[set];
  }

  /** Whether the cluster at {@code position} in the set is treated. */
  public boolean isTreated(int set, int position, int lane) {
    return sets.isPair(set)
        ? flags[set][1][lane] == position
        : treated[set][lane * sets.size(set) + position];
  }
}
