package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/**
 * An estimator at work on one trial. Call {@link #solve}, and then {@link #visit} a set before
 * asking about it.
 *
 * <p>Its estimate is a weighted sum of the arms' means: after solving, arm 1 less the control. The
 * sections cited in this package are those of Mann, Sales and Gagnon-Bartsch.
 */
public interface Fit {
  Trial trial();

  void solve(Assignments batch);

  /** Whether it estimates the arms' means, and not only their differences. */
  default boolean hasMeans() {
    return false;
  }

  /**
   * After solving one lane, turns to other weights on the arms. Without means these must add up to
   * 0, and with two arms as well they are the difference.
   */
  default void focus(double[] armWeights) {}

  /** NaN in a lane where the model cannot be fitted. */
  double[] estimate();

  void visit(int set);

  /** The visited set's part of the estimate. For a pair it is (2v − seen + unseen)/N. */
  void contribution(double[] out);

  /** The visited set's part of the estimate's error, to first order. */
  void influence(double[] out);

  /**
   * The same for each slot of a large set that is visited. For the leave-out variance, each is
   * measured from what the rest of its arm would lead one to expect.
   */
  default void influences(double[][] out) {
    throw new UnsupportedOperationException();
  }

  /** The covariates that the first lane's fit left out as constant or collinear. */
  int[] droppedCovariates();

  /** Whether exchanging the arms of every pair of the last batch would only change the sign. */
  default boolean isAntisymmetric() {
    return true;
  }

  /**
   * For each pair, the first lane's part A of the imputation (section 4.4); empty if it has none.
   * Ask for it last, since it may change the focus.
   */
  default double[] imputedSums() {
    return new double[0];
  }

  /** Adds whatever else this estimator can tell about the first lane. */
  default void describe(Results results) {}
}
