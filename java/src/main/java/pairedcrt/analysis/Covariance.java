package pairedcrt.analysis;

import pairedcrt.linalg.Vectors;

/** The covariance of estimates that share sets. */
final class Covariance {
  private Covariance() {}

  /** Keeps each estimate's own standard error, and takes correlations from the sets' terms. */
  static double[][] of(double[] errors, double[][] terms) {
    double[][] covariance = new double[errors.length][errors.length];
    for (int i = 0; i < errors.length; i++) {
      for (int j = 0; j < errors.length; j++) {
        covariance[i][j] =
            errors[i] * errors[j] * (i == j ? 1 : Vectors.cosine(terms[i], terms[j]));
      }
    }
    return covariance;
  }
}
