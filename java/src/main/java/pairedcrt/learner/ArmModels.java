package pairedcrt.learner;

import pairedcrt.base.Results;
import pairedcrt.trial.Assignments;

/** Predicts every cluster under every arm. Returned lanes last until the next call. */
public interface ArmModels {
  void train(Assignments batch);

  /** A prediction for each slot, made without the set's own assignment or outcomes. */
  double[][] predict(int set, int arm);

  /** The prediction for a pair's cluster in this arm, made without the other pair too. */
  default double[] predictWithout(int pair, int otherPair, int arm) {
    throw new UnsupportedOperationException();
  }

  /** Whether exchanging two arms everywhere only exchanges their predictions. */
  default boolean treatsArmsAlike() {
    return true;
  }

  /**
   * Whether a large set's predictions have an intercept for each arm from the set's own clusters.
   */
  default boolean hasSetIntercepts() {
    return true;
  }

  /** Adds what the first lane's models leaned on. */
  default void describe(Results results) {}
}
