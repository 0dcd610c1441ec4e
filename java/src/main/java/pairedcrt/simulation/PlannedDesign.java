package pairedcrt.simulation;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.trial.Sets;

/**
 * A planner's sets. They are made of blocks, each with every arm's {@code allocation} of clusters,
 * and {@code pairs} counts the blocks.
 *
 * <p>An arm is tested against the control on those two arms' clusters alone. So the design that is
 * simulated has the control and the smallest other arm, which has the least power.
 */
final class PlannedDesign {
  /** A block's clusters in the two arms compared. */
  final int controls;

  final int treated;

  /** Infinite without matching. */
  private final double blocksPerSet;

  private final Options options;

  PlannedDesign(Options options) {
    this.options = options;
    double[] allocation =
        options.has("allocation") ? options.numbers("allocation") : new double[] {1, 1};
    Refusal.unless(
        allocation.length > 1
            && Arrays.stream(allocation).allMatch(n -> n >= 1 && n <= 100 && n == Math.rint(n)),
        "`allocation` must give each arm, the control first, from 1 to 100 clusters.");
    controls = (int) allocation[0];
    treated = (int) Arrays.stream(allocation).skip(1).min().orElseThrow();
    double block = Arrays.stream(allocation).sum();
    blocksPerSet = options.number("set_size", block, 2, Double.POSITIVE_INFINITY) / block;
    Refusal.unless(
        blocksPerSet == Math.rint(blocksPerSet),
        "`set_size` must be even, or a multiple of the `allocation`, or Inf for no matching.");
  }

  boolean isUnmatched() {
    return Double.isInfinite(blocksPerSet);
  }

  /** The most that keep every stratum within its limit. */
  int mostPairs() {
    int most = Limits.CLUSTERS_PER_STRATUM / (controls + treated);
    return blocksPerSet > most ? most : Limits.SIMULATED_PAIRS;
  }

  /** The last set takes the blocks that are left over. */
  Sets sets() {
    int pairs = options.count("pairs", 20, 2, Limits.SIMULATED_PAIRS);
    int each = (int) Math.min(pairs, blocksPerSet);
    Limits.require(
        (long) each * (controls + treated),
        Limits.CLUSTERS_PER_STRATUM,
        "clusters in one stratum",
        "Lower `set_size` or `pairs`.");
    int[] blocks =
        IntStream.range(0, (pairs + each - 1) / each)
            .map(set -> Math.min(each, pairs - set * each))
            .toArray();
    return new Sets(
        new int[][] {
          Arrays.stream(blocks).map(count -> count * controls).toArray(),
          Arrays.stream(blocks).map(count -> count * treated).toArray()
        },
        true);
  }
}
