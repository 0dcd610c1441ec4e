package pairedcrt.trial;

import pairedcrt.linalg.Vectors;

/** One value per cluster, with a centre that does not depend on the assignment. */
public final class Covariate {
  /** Means of the same rows in another order, or in other units, differ by less than this share. */
  public static final double ROUNDING = 1e-11;

  private final double[] values;
  private final double centre;

  public Covariate(double[] values) {
    // A median keeps a rare dummy's zeros exact, and is not dragged off by an outlier.
    this(values, Vectors.median(values));
  }

  private Covariate(double[] values, double centre) {
    this.values = values;
    this.centre = centre;
  }

  Covariate inOrder(int[] order) {
    return new Covariate(Vectors.pick(values, order), centre);
  }

  /** The values themselves, which must not be changed. */
  public double[] values() {
    return values;
  }

  public double centre() {
    return centre;
  }

  public double centred(int cluster) {
    return values[cluster] - centre;
  }

  public double rootMeanSquare() {
    return Math.sqrt(Vectors.dot(values, values) / values.length);
  }
}
