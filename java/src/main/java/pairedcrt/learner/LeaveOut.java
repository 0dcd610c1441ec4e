package pairedcrt.learner;

import pairedcrt.trial.Assignments;

/** A learner at work on one regression problem. Returned lanes last until the next call. */
public interface LeaveOut {
  void train(Assignments batch);

  /** Predictions {@code [response][point]} from a model that never saw the set. */
  double[][][] predict(int set);

  /**
   * Predictions from a model that saw neither pair. Only point 0, the pair's one training row, is
   * sure to be filled.
   */
  default double[][][] predictWithout(int pair, int otherPair) {
    throw new UnsupportedOperationException();
  }

  /** Whether the predictions since training would be the same for any order of the columns. */
  default boolean ignoredColumnOrder() {
    return false;
  }

  /** How much each column after the intercept helped the first lane's fit; empty if unknown. */
  default double[] importance() {
    return new double[0];
  }
}
