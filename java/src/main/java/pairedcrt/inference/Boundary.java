package pairedcrt.inference;

import java.util.function.DoublePredicate;

/** Finds where a condition stops holding. A p-value is a step function, so this bisects. */
final class Boundary {
  /** Halvings that leave no more than rounding error. */
  static final int EXACT = 44;

  /** Halvings that leave about a millionth of the step. */
  static final int CLOSE = 19;

  static final int MOST_DOUBLINGS = 16;

  private Boundary() {}

  /**
   * The point near {@code start} where {@code holds} turns false in the direction of {@code step},
   * which is infinite if it never does.
   */
  static double find(DoublePredicate holds, double start, double step, int halvings) {
    boolean atStart = holds.test(start);
    double near = start;
    double reach = atStart ? step : -step;
    int doublings = 0;
    while (holds.test(start + reach) == atStart) {
      if (++doublings > MOST_DOUBLINGS) {
        return reach * Double.POSITIVE_INFINITY;
      }
      near = start + reach;
      reach *= 2;
    }
    double far = start + reach;
    for (int halving = 0; halving < halvings + doublings; halving++) {
      double middle = (near + far) / 2;
      if (holds.test(middle) == atStart) {
        near = middle;
      } else {
        far = middle;
      }
    }
    return (near + far) / 2;
  }
}
