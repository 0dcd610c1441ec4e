package pairedcrt.regression;

import pairedcrt.linalg.LaneCholesky;
import pairedcrt.trial.Assignments;

/** A way to fit a linear model under every assignment of a batch. */
public interface Solver {
  void solve(Assignments batch);

  /** The factor L of X'WX, with its inverse. */
  LaneCholesky cholesky();

  /** The coefficients of the first response. */
  void coefficients(double[][] out);

  /** Transforms a set's loaded points so that ordinary least squares on them is this fit. */
  default void decorrelate(Points points, int set) {}
}
