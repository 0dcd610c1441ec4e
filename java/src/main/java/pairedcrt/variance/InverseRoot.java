package pairedcrt.variance;

import org.ejml.data.DMatrixRMaj;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/** Applies the symmetric inverse square root of a small matrix, ignoring its null space. */
final class InverseRoot {
  private static final double NULL_EIGENVALUE = 1e-12;

  private InverseRoot() {}

  /** out = B^(−1/2)·vector in each active lane, where B is given by its lower triangle. */
  static void apply(
      double[][][] matrix, double[][] vector, int size, int activeLanes, double[][] out) {
    for (int lane = 0; lane < activeLanes; lane++) {
      if (size != 2 || !applyToPair(matrix, vector, lane, out)) {
        applyByEigenvalues(matrix, vector, size, lane, out);
      }
    }
  }

  /** With s = √det, the root of a 2 × 2 matrix is (B + sI)/√(tr B + 2s). */
  private static boolean applyToPair(
      double[][][] matrix, double[][] vector, int lane, double[][] out) {
    double top = matrix[0][0][lane];
    double off = matrix[1][0][lane];
    double bottom = matrix[1][1][lane];
    double determinant = top * bottom - off * off;
    if (!(determinant > 1e-6)) {
      return false;
    }
    double s = Math.sqrt(determinant);
    double scale = 1 / (s * Math.sqrt(top + bottom + 2 * s));
    out[0][lane] = scale * ((bottom + s) * vector[0][lane] - off * vector[1][lane]);
    out[1][lane] = scale * ((top + s) * vector[1][lane] - off * vector[0][lane]);
    return true;
  }

  private static void applyByEigenvalues(
      double[][][] matrix, double[][] vector, int size, int lane, double[][] out) {
    DMatrixRMaj full = new DMatrixRMaj(size, size);
    for (int i = 0; i < size; i++) {
      out[i][lane] = 0;
      for (int j = 0; j < size; j++) {
        full.set(i, j, matrix[Math.max(i, j)][Math.min(i, j)][lane]);
      }
    }
    SymmetricEigen eigen = new SymmetricEigen(full);
    double[] values = Vectors.tabulate(size, i -> vector[i][lane]);
    for (int k = 0; k < size; k++) {
      if (eigen.value(k) > NULL_EIGENVALUE) {
        double length = Vectors.dot(eigen.vector(k), values) / Math.sqrt(eigen.value(k));
        for (int i = 0; i < size; i++) {
          out[i][lane] += length * eigen.vector(k)[i];
        }
      }
    }
  }
}
