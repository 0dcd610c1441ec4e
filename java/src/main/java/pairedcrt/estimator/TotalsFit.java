package pairedcrt.estimator;

/** An estimator that is a difference in means of cluster totals, scaled by 2M/N. */
public interface TotalsFit extends Fit {
  /** A scaled total of the visited pair, less the mean of all 2M. */
  void centredTotal(int slot, double[] out);
}
