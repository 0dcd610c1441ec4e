package pairedcrt.inference;

import java.util.Arrays;

/** A tail from the statistic's value under each assignment. */
final class ListedTail extends CountedTail {
  private final double[] extremities;

  /** Unless the {@code values} are of all assignments, the observed one is added to them. */
  ListedTail(double[] values, boolean complete, Terms terms, Alternative alternative) {
    super(values.length + (complete ? 0 : 1), terms, alternative);
    extremities = Arrays.copyOf(values, values.length + (complete ? 0 : 1));
    Arrays.fill(extremities, values.length, extremities.length, terms.observed());
    for (int k = 0; k < extremities.length; k++) {
      extremities[k] = alternative.extremity(extremities[k]);
    }
  }

  @Override
  Pass pass(double bar) {
    Pass pass = new Pass();
    for (double extremity : extremities) {
      if (extremity >= bar) {
        pass.count++;
        pass.leastAbove = extremity < pass.leastAbove ? extremity : pass.leastAbove;
      } else if (extremity > pass.greatestBelow) {
        pass.greatestBelow = extremity;
      }
    }
    return pass;
  }
}
