package pairedcrt.estimator;

/**
 * The estimated mean outcome of all individuals under each arm, with each set's part of its error.
 */
public final class ArmMeans {
  public static final int CONTROL = 0;
  public static final int TREATED = 1;

  final double[] means = new double[2];
  final double[][] influences;

  ArmMeans(int sets) {
    influences = new double[2][sets];
  }

  public double mean(int arm) {
    return means[arm];
  }

  public double[] influences(int arm) {
    return influences[arm];
  }
}
