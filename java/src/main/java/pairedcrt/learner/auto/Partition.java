package pairedcrt.learner.auto;

import java.util.Comparator;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Deals each large set's clusters into a fixed number of folds, by what no assignment changes.
 *
 * <p>They are dealt in the order of a score that grows with their size and with their distance from
 * the mean covariates, so that every fold has its share of the unusual ones. Clusters with one
 * score stay together, so that their labels do not matter, unless they would overfill a fold.
 */
final class Partition {
  private static final double TIE = 1e-9;

  final int count;

  /** By cluster. */
  final int[] fold;

  private final Sets sets;

  Partition(Trial trial, Baseline baseline, int count) {
    this.count = count;
    sets = trial.sets();
    fold = new int[sets.clusters()];
    for (int set = 0; set < sets.count(); set++) {
      if (sets.isLarge(set) && sets.size(set) > count) {
        deal(trial, baseline, set);
      }
    }
  }

  /** Whether two arms of a set are left out by fold. With fewer, each cluster has few partners. */
  boolean serves(int set, int arm, int other) {
    return Math.min(sets.armSize(set, arm), sets.armSize(set, other)) > count;
  }

  private void deal(Trial trial, Baseline baseline, int set) {
    int first = sets.first(set);
    double meanSize = sets.sum(set, trial.sizes()) / sets.size(set);
    double[] scores =
        Vectors.tabulate(
            sets.size(set),
            k ->
                trial.sizes()[first + k] / meanSize
                    + baseline.weights[first + k]
                    + Math.signum(trial.sizes()[first + k])
                        * Vectors.dot(
                            baseline.covariates[first + k], baseline.covariates[first + k]));
    int[] order = Vectors.order(scores);
    int[] filled = new int[count];
    for (int from = 0, to; from < order.length; from = to) {
      to = from + 1;
      while (to < order.length && scores[order[to]] <= (1 + TIE) * scores[order[to - 1]]) {
        to++;
      }
      boolean together = (long) (to - from - 1) * count < order.length;
      int[] tied =
          to == from + 1
              ? new int[] {first + order[from]}
              : IntStream.range(from, to)
                  .mapToObj(k -> first + order[k])
                  .sorted(Comparator.comparingInt(trial::id))
                  .mapToInt(Integer::intValue)
                  .toArray();
      int shared = emptiest(filled);
      for (int cluster : tied) {
        fold[cluster] = together ? shared : emptiest(filled);
        filled[fold[cluster]]++;
      }
    }
  }

  private static int emptiest(int[] filled) {
    int least = 0;
    for (int k = 1; k < filled.length; k++) {
      least = filled[k] < filled[least] ? k : least;
    }
    return least;
  }
}
