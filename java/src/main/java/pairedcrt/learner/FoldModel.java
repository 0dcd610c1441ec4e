package pairedcrt.learner;

/** A learner at work on some {@link ArmFolds}. */
public interface FoldModel {
  /** Fills their predictions, under the assignment that they have turned to. */
  void predict();

  /** How much each covariate helped the latest fits; empty if unknown. */
  default double[] importance() {
    return new double[0];
  }
}
