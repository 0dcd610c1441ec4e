package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.trial.Arrangement;

/** Clusters of a large set that are left out together, under one assignment. */
final class Group {
  /** In rising order, and so by arm. */
  final int[] slots;

  final int[] clusters;

  /** By arm, its first place in those arrays, and how many it has. */
  final int[] first;

  final int[] inArm;

  /** What they add to the {@link Sums}, which have turned to their set. */
  final double[] sums;

  Group(Arrangement set, int[] slots, int arms, Sums of) {
    this.slots = slots;
    clusters = new int[slots.length];
    Arrays.setAll(clusters, place -> set.cluster(slots[place]));
    first = new int[arms];
    inArm = new int[arms];
    sums = new double[of.length];
    for (int place = 0; place < slots.length; place++) {
      int arm = set.arm(slots[place]);
      first[arm] = place - inArm[arm]++;
      of.addCluster(set, slots[place], sums);
    }
  }
}
