package pairedcrt.inference;

import org.apache.commons.statistics.distribution.NormalDistribution;
import pairedcrt.trial.Sets;

/** The tail of a statistic that so many sets share evenly that it is as good as normal. */
final class NormalTail implements Tail {
  /** Even on a lattice, the error of a p-value near 0.05 is then below 0.002. */
  private static final double LARGEST_SHARE = 1.0 / 5000;

  private static final NormalDistribution NORMAL = NormalDistribution.of(0, 1);

  private final double observed;
  private final int sides;

  NormalTail(Terms terms, Alternative alternative) {
    observed = alternative.extremity(terms.observed());
    sides = alternative == Alternative.TWO_SIDED ? 2 : 1;
  }

  /** Whether no set can have more than the largest share of the variance, in any assignment. */
  static boolean suits(Terms terms) {
    Sets sets = terms.sets;
    double total = 0;
    double largest = 0;
    for (int set = 0; set < sets.count() && sets.count() * LARGEST_SHARE >= 1; set++) {
      // The design's variance of the set's sum, which is at least 1/(size − 1) of its largest
      // square.
      double variance = terms.sum(set, terms.squares[set]) * sets.size(set) / (sets.size(set) - 1);
      total += variance;
      largest = Math.max(largest, variance * (sets.size(set) - 1));
    }
    return largest < LARGEST_SHARE * total;
  }

  @Override
  public double pValue() {
    return sides * NORMAL.survivalProbability(observed);
  }

  @Override
  public double critical(double alpha) {
    return NORMAL.inverseSurvivalProbability(alpha / sides);
  }
}
