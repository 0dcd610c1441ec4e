package pairedcrt.variance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/** Applies the symmetric inverse square root of B = I + UH' + HU', ignoring its null space. */
final class InverseRoot {
  private static final double NULL_EIGENVALUE = 1e-12;

  /** A column of which the earlier ones leave less than this share adds nothing to their span. */
  private static final double DEPENDENT = 1e-12;

  private InverseRoot() {}

  /** In one lane, out = B^(−1/2)·vector. U and H are given by row and column. */
  static void apply(
      double[][][] u, double[][][] h, double[][] vector, int rows, int lane, double[][] out) {
    if (rows == 1) {
      double block = 1;
      for (int j = 0; j < u[0].length; j++) {
        block += 2 * u[0][j][lane] * h[0][j][lane];
      }
      out[0][lane] = inverseRoot(block) * vector[0][lane];
    } else if (rows != 2 || !applyToPair(u, h, vector, lane, out)) {
      applyInSpan(u, h, vector, rows, lane, out);
    }
  }

  private static double inverseRoot(double eigenvalue) {
    return eigenvalue > NULL_EIGENVALUE ? 1 / Math.sqrt(eigenvalue) : 0;
  }

  /** With s = √det, the root of a 2 × 2 matrix is (B + sI)/√(tr B + 2s). */
  private static boolean applyToPair(
      double[][][] u, double[][][] h, double[][] vector, int lane, double[][] out) {
    double top = 1;
    double off = 0;
    double bottom = 1;
    for (int j = 0; j < u[0].length; j++) {
      top += 2 * u[0][j][lane] * h[0][j][lane];
      off += u[0][j][lane] * h[1][j][lane] + h[0][j][lane] * u[1][j][lane];
      bottom += 2 * u[1][j][lane] * h[1][j][lane];
    }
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

  /**
   * B is the identity but in the span of U and H, which for a large set is much the smaller space.
   */
  private static void applyInSpan(
      double[][][] u, double[][][] h, double[][] vector, int rows, int lane, double[][] out) {
    int columns = u[0].length;
    double[][] spanning = new double[2 * columns][];
    Arrays.setAll(
        spanning,
        j -> Vectors.tabulate(rows, row -> (j < columns ? u : h)[row][j % columns][lane]));
    double[][] basis = orthonormalBasis(spanning);
    DMatrixRMaj inSpan = new DMatrixRMaj(basis.length, basis.length);
    double[][] coordinates = new double[basis.length][];
    Arrays.setAll(
        coordinates,
        k -> Vectors.tabulate(spanning.length, j -> Vectors.dot(basis[k], spanning[j])));
    for (int a = 0; a < basis.length; a++) {
      for (int b = 0; b < basis.length; b++) {
        double entry = a == b ? 1 : 0;
        for (int j = 0; j < spanning.length; j++) {
          entry += coordinates[a][j] * coordinates[b][(j + columns) % spanning.length];
        }
        inSpan.set(a, b, entry);
      }
    }
    SymmetricEigen eigen = new SymmetricEigen(inSpan);
    double[] result = Vectors.tabulate(rows, row -> vector[row][lane]);
    for (int k = 0; k < basis.length; k++) {
      double[] axis = Vectors.combine(basis, eigen.vector(k));
      double factor = inverseRoot(eigen.value(k));
      addMultiple((factor - 1) * Vectors.dot(axis, result), axis, result);
    }
    for (int row = 0; row < rows; row++) {
      out[row][lane] = result[row];
    }
  }

  /** Gram-Schmidt, done twice over so that rounding leaves it orthogonal. */
  private static double[][] orthonormalBasis(double[][] vectors) {
    List<double[]> basis = new ArrayList<>();
    for (int j = 0; j < vectors.length && basis.size() < vectors[0].length; j++) {
      double[] left = vectors[j].clone();
      for (int pass = 0; pass < 2; pass++) {
        for (double[] axis : basis) {
          addMultiple(-Vectors.dot(axis, left), axis, left);
        }
      }
      double length = Math.sqrt(Vectors.dot(left, left));
      if (length > DEPENDENT * Math.sqrt(Vectors.dot(vectors[j], vectors[j]))) {
        basis.add(Vectors.scaled(1 / length, left));
      }
    }
    return basis.toArray(double[][]::new);
  }

  private static void addMultiple(double factor, double[] vector, double[] out) {
    for (int row = 0; row < out.length; row++) {
      out[row] += factor * vector[row];
    }
  }
}
