package pairedcrt.variance;

/**
 * A variance estimator, bound to a fit. Each is a multiple of a sum of squared terms, so that one
 * contract gives the variance, each set's share of it, and the covariance between two outcomes.
 */
public interface Variance {
  /** Called after the fit is solved, and before any set is visited. */
  default void start() {}

  /** Writes the terms of the set that the fit is visiting, and returns how many there are. */
  int terms(int set, double[][] out);

  /** Turns the sum of the squared terms into the variance, and writes the default df. */
  void finish(double[] sum, double[] df);

  /** False where the fit knows the sum already, so that {@link #finish} ignores its input. */
  default boolean needsSum() {
    return true;
  }
}
