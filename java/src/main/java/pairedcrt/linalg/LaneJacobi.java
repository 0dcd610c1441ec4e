package pairedcrt.linalg;

/** Turns a small symmetric matrix to its principal axes in every lane, by Jacobi's rotations. */
public final class LaneJacobi {
  private static final double NEGLIGIBLE = 1e-14;
  private static final int MOST_SWEEPS = 30;

  private final double[] tangent;
  private final double[] cos;
  private final double[] sin;

  public LaneJacobi(Workspace workspace) {
    tangent = workspace.take();
    cos = workspace.take();
    sin = workspace.take();
  }

  /**
   * Leaves the eigenvalues on the diagonal of a lower triangle whose entries are at most about 1,
   * and the {@code vectors} in the eigenvectors' coordinates.
   */
  public void diagonalize(double[][][] matrix, double[][][] vectors, int activeLanes) {
    boolean turned = true;
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
      turned = false;
      for (int q = 1; q < matrix.length; q++) {
        for (int p = 0; p < q; p++) {
          if (anyLarge(matrix[q][p], activeLanes)) {
            annul(matrix, vectors, p, q);
            turned = true;
          }
        }
      }
    }
  }

  private static boolean anyLarge(double[] values, int count) {
    for (int lane = 0; lane < count; lane++) {
      if (Math.abs(values[lane]) > NEGLIGIBLE) {
        return true;
      }
    }
    return false;
  }

  private void annul(double[][][] matrix, double[][][] vectors, int p, int q) {
    double[] off = matrix[q][p];
    Lanes.subtract(matrix[q][q], matrix[p][p], cos);
    findTangent(cos, off, tangent);
    Lanes.subtractProduct(tangent, off, matrix[p][p]);
    Lanes.addProduct(tangent, off, matrix[q][q]);
    Lanes.fill(0, off);
    Lanes.fill(1, sin);
    Lanes.addProduct(tangent, tangent, sin);
    Lanes.inverseRoot(sin, cos);
    Lanes.multiply(tangent, cos, sin);
    for (int other = 0; other < matrix.length; other++) {
      if (other != p && other != q) {
        rotate(
            cos,
            sin,
            matrix[Math.max(other, p)][Math.min(other, p)],
            matrix[Math.max(other, q)][Math.min(other, q)]);
      }
    }
    for (double[][] vector : vectors) {
      rotate(cos, sin, vector[p], vector[q]);
    }
  }

  /** Of the smaller angle. The tiny shift gives a gap of 0 a sign, without a branch. */
  private static void findTangent(double[] gap, double[] off, double[] out) {
    for (int i = 0; i < out.length; i++) {
      double half = 0.5 * gap[i] + 1e-100;
      out[i] =
          off[i] * half / (half * half + Math.abs(half) * Math.sqrt(half * half + off[i] * off[i]));
    }
  }

  private static void rotate(double[] cos, double[] sin, double[] x, double[] y) {
    for (int i = 0; i < x.length; i++) {
      double first = x[i];
      double second = y[i];
      x[i] = cos[i] * first - sin[i] * second;
      y[i] = sin[i] * first + cos[i] * second;
    }
  }
}
