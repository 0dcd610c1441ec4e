package pairedcrt.estimator;

import java.util.Optional;
import pairedcrt.base.Results;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/**
 * An estimator at work on one trial. Call {@link #solve}, and then {@link #visit} a set before
 * asking about it.
 */
public interface Fit {
  Trial trial();

  void solve(Assignments batch);

  /** NaN in a lane where the model cannot be fitted. */
  double[] estimate();

  void visit(int set);

  /** The visited set's part of the estimate. For a pair it is (2v − seen + unseen)/N. */
  void contribution(double[] out);

  /** The visited set's part of the estimate's error, to first order. */
  void influence(double[] out);

  /** The covariates that the first lane's fit left out as constant or collinear. */
  int[] droppedCovariates();

  /** Adds whatever else this estimator can tell about the first lane. */
  default void describe(Results results) {}

  /** The arms' means in the first lane, where the estimator has them. */
  default Optional<ArmMeans> armMeans() {
    return Optional.empty();
  }
}
