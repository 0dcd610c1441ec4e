package pairedcrt.outcome;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;

/**
 * The jackknife over the units of a comparison. Each unit is measured against the others of its
 * group: the small sets are one group, and each compared arm of a large set is another.
 */
final class Jackknife {
  private final Sets sets;
  private final List<int[]> groups = new ArrayList<>();
  private final int[] small;

  /** For each group of a large set, that set. */
  private final List<Integer> largeSets = new ArrayList<>();

  /** For the comparison of one arm with the control. */
  Jackknife(Sets sets, int arm) {
    this.sets = sets;
    for (int set = 0; set < sets.count(); set++) {
      for (int own : sets.isLarge(set) ? new int[] {arm, 0} : new int[0]) {
        int first = sets.unit(set, sets.first(set) + sets.firstSlot(set, own));
        groups.add(IntStream.range(first, first + sets.armSize(set, own)).toArray());
        largeSets.add(set);
      }
    }
    small =
        IntStream.range(0, sets.count())
            .filter(set -> !sets.isLarge(set))
            .map(set -> sets.unit(set, sets.first(set)))
            .toArray();
  }

  int df() {
    return groups.stream().mapToInt(group -> group.length - 1).sum()
        + Math.max(0, small.length - 1);
  }

  /**
   * The standard error.
   *
   * @param without the estimate with a unit left out, or for the number of units, with none
   * @param smallShare the share of the estimate's weight that the small sets have together
   * @param largeShare by set, the share of the weight over which the loss of a cluster is spread
   *     that each arm of a large set has
   */
  double error(IntToDoubleFunction without, double smallShare, IntToDoubleFunction largeShare) {
    double variance = variance(small, smallShare, without);
    for (int k = 0; k < groups.size(); k++) {
      variance += variance(groups.get(k), largeShare.applyAsDouble(largeSets.get(k)), without);
    }
    return Math.sqrt(variance);
  }

  /** A small set that has no other is measured against the whole estimate. */
  private double variance(int[] units, double share, IntToDoubleFunction without) {
    if (units.length == 0) {
      return 0;
    }
    double[] values = Arrays.stream(units).mapToDouble(without).toArray();
    double squares =
        units.length > 1
            ? units.length * Vectors.variance(values)
            : Math.pow(values[0] - without.applyAsDouble(sets.units()), 2);
    return squares * Math.pow(1 - share / units.length, 2);
  }
}
