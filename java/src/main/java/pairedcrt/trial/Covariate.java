package pairedcrt.trial;

import pairedcrt.linalg.Vectors;

/** One value per cluster, with a centre that does not depend on the assignment. */
public final class Covariate {
  /** Means of the same rows in another order, or in other units, differ by less than this share. */
  public static final double ROUNDING = 1e-11;

  private final double[] values;

  /** NaN until it is needed, since it takes a sort and the automatic learner has no use for it. */
  private volatile double centre;

  public Covariate(double[] values) {
    this(values, Double.NaN);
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

  /** A median keeps a rare dummy's zeros exact, and is not dragged off by an outlier. */
  public double centre() {
    if (Double.isNaN(centre)) {
      centre = Vectors.median(values);
    }
    return centre;
  }

  public double centred(int cluster) {
    return values[cluster] - centre();
  }

  public double rootMeanSquare() {
    return Math.sqrt(Vectors.dot(values, values) / values.length);
  }
}
