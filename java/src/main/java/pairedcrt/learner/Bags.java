package pairedcrt.learner;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Streams;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/**
 * The bootstrap samples of whole sets behind a forest. They depend on the seed, and never on the
 * assignment or the outcomes.
 */
final class Bags {
  private final long seed;
  private final int[] order;
  private final int[] lastTree;
  private final int trees;

  /** Draws bags until every set is missing from {@code treesPerSet} of them. */
  Bags(Trial trial, long seed, int treesPerSet, Monitor monitor) {
    this.seed = seed;
    order = labelFreeOrder(trial);
    lastTree = new int[order.length];
    int[] missed = new int[order.length];
    int[] counts = new int[order.length];
    int tree = 0;
    for (int unfinished = order.length; unfinished > 0; tree++) {
      monitor.checkCancelled();
      draw(tree, counts);
      for (int set = 0; set < order.length; set++) {
        if (counts[set] == 0 && ++missed[set] == treesPerSet) {
          lastTree[set] = tree;
          unfinished--;
        }
      }
    }
    trees = tree;
  }

  /** Orders sets by their sizes and covariates, so that renaming them leaves the forest alone. */
  private static int[] labelFreeOrder(Trial trial) {
    List<double[]> keys = new ArrayList<>();
    keys.add(trial.sizes());
    trial.covariates().forEach(covariate -> keys.add(covariate.values()));
    Comparator<Integer> byKeys = Comparator.comparingInt(set -> 0);
    for (double[] key : keys) {
      double[] ranks =
          Vectors.midranks(
              Vectors.tabulate(trial.sets().count(), set -> trial.sets().sum(set, key)),
              Covariate.ROUNDING * Vectors.largestMagnitude(key));
      byKeys = byKeys.thenComparingDouble(set -> ranks[set]);
    }
    return IntStream.range(0, trial.sets().count())
        .boxed()
        .sorted(byKeys)
        .mapToInt(Integer::intValue)
        .toArray();
  }

  int trees() {
    return trees;
  }

  /** Writes how often each set is in the bag, and returns the rest of the tree's random stream. */
  UniformRandomProvider draw(int tree, int[] counts) {
    UniformRandomProvider random = Streams.open(Streams.branch(seed, tree));
    Arrays.fill(counts, 0);
    // One draw fewer than there are sets: the bootstrap of a forest grown without one of them.
    for (int draw = 1; draw < order.length; draw++) {
      counts[order[random.nextInt(order.length)]]++;
    }
    return random;
  }

  /** Whether a set that is missing from the tree's bag still needs its prediction. */
  boolean isNeeded(int tree, int set) {
    return tree <= lastTree[set];
  }
}
