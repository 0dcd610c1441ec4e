package pairedcrt.variance;

import pairedcrt.trial.Assignments;

/**
 * A variance estimator, bound to a fit. Each is a multiple of a sum of squared terms, so that one
 * contract gives the variance, each set's share of it, and the covariance between any two
 * estimates. A set has one term, or one for each of its clusters, as a large one always has. The
 * sections cited in this package are those of Mann, Sales and Gagnon-Bartsch.
 */
public interface Variance {
  /** Called when the fit turns to other weights on the arms. */
  default void focus(double[] armWeights) {}

  /**
   * Where the terms are the same for every estimate of a fit, a unit vector whose products are the
   * estimates' correlations.
   */
  default double[] direction() {
    return new double[] {1};
  }

  /** Called after the fit is solved, and before any set is visited. */
  default void start(Assignments batch) {}

  /** Writes the terms of the set that the fit is visiting, and returns how many there are. */
  int terms(int set, double[][] out);

  /** Turns the sum of the squared terms into the variance, and writes the default df. */
  void finish(double[] sum, double[] df);

  /**
   * After a run on one lane, the df for any weights on the arms, given those of the first effect.
   * Ask for it last, since it may change the fit's focus.
   */
  default Degrees degrees(double df) {
    return Degrees.fixed(df);
  }

  /** False where the fit knows the sum already, so that {@link #finish} ignores its input. */
  default boolean needsSum() {
    return true;
  }
}
