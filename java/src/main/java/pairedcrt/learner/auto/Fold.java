package pairedcrt.learner.auto;

/** What one of the automatic learner's training sets leaves out, and so must predict. */
final class Fold {
  /** The assignment. */
  int lane;

  int set;

  /** In a large set, the two groups that are left out, which may be one. */
  Group first;

  Group second;

  /** The arms whose clusters in those groups are each other's partners. */
  int arm;

  int otherArm;

  /**
   * Those of {@link Sums} from which the intercepts come: of the other sets, or the rest of this.
   */
  final double[] armTotals;

  Fold(int armTotals) {
    this.armTotals = new double[armTotals];
  }
}
