package pairedcrt.learner.auto;

/** What one of the automatic learner's training sets leaves out, and so must predict. */
final class Fold {
  /** The assignment. */
  int lane;

  int set;

  /** One or two slots of a large set, or none for all of a small one. */
  int[] slots;

  /** The clusters in those slots. */
  final int[] clusters = new int[2];

  /**
   * Those of {@link Sums} from which the intercepts come: of the other sets, or the rest of this.
   */
  final double[] armTotals;

  Fold(int armTotals) {
    this.armTotals = new double[armTotals];
  }
}
