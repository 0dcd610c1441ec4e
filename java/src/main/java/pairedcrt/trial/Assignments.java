package pairedcrt.trial;

import java.util.Arrays;

/** A batch of assignments, one to a lane. It starts as the observed assignment in every lane. */
public final class Assignments {
  private final Sets sets;
  private final int lanes;
  private final double[][] swapped;
  private final boolean[][] treated;
  private int active;

  public Assignments(Sets sets, int lanes) {
    this.sets = sets;
    this.lanes = lanes;
    active = 1;
    swapped = new double[sets.count()][];
    treated = new boolean[sets.count()][];
    for (int set = 0; set < sets.count(); set++) {
      int size = sets.size(set);
      if (sets.isPair(set)) {
        swapped[set] = new double[lanes];
        continue;
      }
      treated[set] = new boolean[lanes * size];
      for (int lane = 0; lane < lanes; lane++) {
        Arrays.fill(treated[set], lane * size, lane * size + sets.treated(set), true);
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

  /** For a pair, 1 in the lanes where its second cluster is treated, and 0 in the others. */
  double[] swapped(int set) {
    return swapped[set];
  }

  /** For a larger set, whether each cluster is treated, lane after lane. */
  boolean[] treated(int set) {
    return treated[set];
  }

  /** Whether the cluster at {@code position} in the set is treated. */
  public boolean isTreated(int set, int position, int lane) {
    return sets.isPair(set)
        ? swapped[set][lane] == position
        : treated[set][lane * sets.size(set) + position];
  }
}
