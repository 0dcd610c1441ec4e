package pairedcrt.inference;

import java.util.Arrays;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.AllAssignments;

/**
 * A tail over all assignments of many pairs and a few other sets, which lists none of them.
 *
 * <p>The pairs' part of V is constant. So under each assignment of the other sets, the pairs' sum
 * must reach a bound, and one walk along the sorted sums of each half of the pairs counts those
 * that do.
 */
final class SplitTail extends CountedTail {
  private final Alternative alternative;
  private final double[] firstHalf;
  private final double[] secondHalf;
  private final double[] otherSums;
  private final double[] spreads;

  SplitTail(Terms terms, int[] pairs, int[] others, Alternative alternative) {
    super(AllAssignments.count(terms.sets), terms, alternative);
    this.alternative = alternative;
    double[] sums = new double[pairs.length];
    double variance = 0;
    for (int k = 0; k < pairs.length; k++) {
      double treated = terms.residuals[terms.sets.first(pairs[k])];
      sums[k] = Math.abs(terms.sum(pairs[k], treated));
      variance += sums[k] * sums[k];
    }
    // With the small pairs in one half, a walk has long runs, which a processor predicts.
    Arrays.sort(sums);
    secondHalf = signedSums(sums, 0, pairs.length / 2);
    firstHalf = signedSums(sums, pairs.length / 2, pairs.length);
    Ways ways = terms.ways(others);
    otherSums = ways.sums;
    double ofPairs = variance;
    spreads =
        Vectors.tabulate(otherSums.length, way -> terms.spread(ofPairs + ways.variances[way]));
  }

  /** Every Σ±size, in rising order. The list is its own mirror image, so half is merged. */
  private static double[] signedSums(double[] sizes, int from, int to) {
    double[] sorted = {0};
    for (int k = from; k < to; k++) {
      double[] merged = new double[2 * sorted.length];
      int lower = 0;
      for (int place = 0; place < sorted.length; place++) {
        double down = sorted[lower] - sizes[k];
        double up = sorted[place - lower] + sizes[k];
        double least = Math.min(down, up);
        merged[place] = least;
        merged[merged.length - 1 - place] = -least;
        // The sign bit takes the place of a branch that no processor could predict.
        lower += (int) (Double.doubleToRawLongBits(down - up) >>> 63);
      }
      sorted = merged;
    }
    return sorted;
  }

  /**
   * The pairs' sums are symmetric, so a lower tail is an upper one with the others' sums turned.
   */
  @Override
  Pass pass(double bar) {
    boolean twoSided = alternative == Alternative.TWO_SIDED;
    boolean mirrored = twoSided && otherSums.length == 1;
    Pass pass = new Pass();
    if (twoSided && bar <= 0) {
      pass.count = (double) firstHalf.length * secondHalf.length * otherSums.length;
      pass.leastAbove = 0;
      return pass;
    }
    for (int way = 0; way < otherSums.length; way++) {
      if (alternative != Alternative.LESS) {
        walk(bar, otherSums[way], spreads[way], pass);
      }
      if (alternative != Alternative.GREATER && !mirrored) {
        walk(bar, -otherSums[way], spreads[way], pass);
      }
    }
    pass.count *= mirrored ? 2 : 1;
    return pass;
  }

  private void walk(double bar, double otherSum, double spread, Pass pass) {
    double bound = bar * spread - otherSum;
    double above = Double.POSITIVE_INFINITY;
    double below = Double.NEGATIVE_INFINITY;
    long count = 0;
    int reaching = secondHalf.length;
    for (double first : firstHalf) {
      while (reaching > 0 && first + secondHalf[reaching - 1] >= bound) {
        reaching--;
      }
      count += secondHalf.length - reaching;
      if (reaching < secondHalf.length && first + secondHalf[reaching] < above) {
        above = first + secondHalf[reaching];
      }
      if (reaching > 0 && first + secondHalf[reaching - 1] > below) {
        below = first + secondHalf[reaching - 1];
      }
    }
    pass.count += (double) count;
    pass.leastAbove = Math.min(pass.leastAbove, (above + otherSum) / spread);
    pass.greatestBelow = Math.max(pass.greatestBelow, (below + otherSum) / spread);
  }
}
