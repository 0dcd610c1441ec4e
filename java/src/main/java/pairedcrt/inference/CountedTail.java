package pairedcrt.inference;

/** A tail that is known by counting assignments, of which the observed is one. */
abstract class CountedTail implements Tail {
  /** What one pass over the assignments finds about a bar. */
  static final class Pass {
    /** How many extremities reach the bar. */
    double count;

    double leastAbove = Double.POSITIVE_INFINITY;
    double greatestBelow = Double.NEGATIVE_INFINITY;
  }

  /** Among more assignments, a bar that all but the right number reach is good enough. */
  private static final double DENSE = 1 << 22;

  private final double total;
  private final double observed;
  private final double tolerance;
  private Pass reaching;

  CountedTail(double total, Terms terms, Alternative alternative) {
    this.total = total;
    observed = alternative.extremity(terms.observed());
    tolerance = terms.tolerance;
  }

  abstract Pass pass(double bar);

  private Pass reaching() {
    if (reaching == null) {
      reaching = pass(observed - tolerance);
    }
    return reaching;
  }

  @Override
  public final double pValue() {
    return reaching().count / total;
  }

  /** Assignments that tie with the observed one move with it, so they are passed over. */
  @Override
  public final double critical(double alpha) {
    double rank = Math.floor(alpha * total) + 1;
    if (reaching().count < rank) {
      return largest(rank, reaching().greatestBelow, reaching().count, -1);
    }
    Pass beyond = pass(observed + tolerance);
    rank -= reaching().count - beyond.count;
    return rank < 1 ? observed + 1 : largest(rank, beyond.leastAbove, beyond.count, 1);
  }

  /**
   * The extremity of a rank from the top, which is {@code from} or lies on one {@code side} of it.
   * {@code count} assignments are above it, or if the side is 1, at it or above.
   */
  private double largest(double rank, double from, double count, int side) {
    double low = side > 0 ? from : Double.NEGATIVE_INFINITY;
    double high = side > 0 ? Double.POSITIVE_INFINITY : from;
    double lowCount = count;
    double highCount = count;
    double reach = 0.02 + Math.min(2, Math.abs(Math.log((count + 1) / (rank + 1))) / 2);
    for (int step = 1; high - low > tolerance; step++, reach *= 2) {
      // A tail falls about exponentially. Halving now and then guards against one that does not.
      double share =
          step % 4 == 0
              ? 0.5
              : Math.log((lowCount + 1) / (rank + 0.5))
                  / Math.log((lowCount + 1) / (highCount + 1));
      double bar =
          Double.isInfinite(high - low)
              ? (side > 0 ? low + reach : high - reach)
              : Math.max(low + share * (high - low), low + tolerance / 2);
      Pass found = pass(bar);
      if (total > DENSE && Math.abs(found.count - rank) < 2e-4 * rank) {
        return bar;
      }
      if (found.count >= rank) {
        low = Math.max(bar, found.leastAbove);
        lowCount = found.count;
      } else {
        high = Math.min(bar, found.greatestBelow);
        highCount = found.count;
      }
    }
    return low;
  }
}
