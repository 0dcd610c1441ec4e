package pairedcrt.estimator;

import pairedcrt.linalg.Lanes;
import pairedcrt.trial.Sets;

/** For an estimator that has no intercepts for a large set's arms, does their work on its terms. */
final class ArmCentring {
  private ArmCentring() {}

  /** Takes from each slot's value the mean of the others in its arm. */
  static void leaveOneOut(Sets sets, int set, double[][] values) {
    double[] total = new double[values[0].length];
    for (int arm = 0; arm < sets.arms(); arm++) {
      int first = sets.firstSlot(set, arm);
      int count = sets.armSize(set, arm);
      Lanes.fill(0, total);
      for (int slot = first; slot < first + count; slot++) {
        Lanes.addScaled(1, values[slot], total);
      }
      for (int slot = first; slot < first + count; slot++) {
        Lanes.affine(count / (count - 1.0), values[slot], 0, values[slot]);
        Lanes.addScaled(-1 / (count - 1.0), total, values[slot]);
      }
    }
  }
}
