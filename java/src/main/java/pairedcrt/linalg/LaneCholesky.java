package pairedcrt.linalg;

/**
 * The Cholesky factor L of a symmetric matrix in every lane, and its inverse.
 *
 * <p>A dropped column has a zero row and column in the inverse, which gives it coefficient 0.
 */
public final class LaneCholesky {
  private final int size;
  private final double[][][] factor;
  private final double[][][] inverse;
  private final double[][] inverseDiagonal;
  private final double[] rank;
  private final double[] scratch;

  public LaneCholesky(int size, Workspace workspace) {
    this.size = size;
    factor = workspace.takeTriangle(size);
    inverse = workspace.takeTriangle(size);
    inverseDiagonal = workspace.take(size);
    rank = workspace.take();
    scratch = workspace.take();
  }

  /** The place of an entry in a lower triangle that is stored row after row. */
  public static int packed(int row, int column) {
    return row * (row + 1) / 2 + column;
  }

  /** Factors a packed matrix, dropping each column whose pivot is not above its {@code floor}. */
  public void decompose(double[][] matrix, double[][] floor) {
    Lanes.fill(size, rank);
    for (int row = 0; row < size; row++) {
      for (int column = 0; column <= row; column++) {
        Lanes.subtractDot(
            matrix[packed(row, column)], factor[row], factor[column], column, scratch);
        if (column < row) {
          Lanes.multiply(scratch, inverseDiagonal[column], factor[row][column]);
        }
      }
      Lanes.inverseRoot(scratch, inverseDiagonal[row]);
      dropSmall(scratch, floor[row], inverseDiagonal[row]);
    }
  }

  private void dropSmall(double[] pivot, double[] floor, double[] inverseRoot) {
    for (int lane = 0; lane < rank.length; lane++) {
      if (!(pivot[lane] > floor[lane])) {
        inverseRoot[lane] = 0;
        rank[lane]--;
      }
    }
  }

  /** Replaces one lane's factor with the transpose of a QR decomposition's triangle. */
  public void replace(int lane, RowQr qr) {
    rank[lane] = 0;
    for (int row = 0; row < size; row++) {
      for (int column = 0; column < row; column++) {
        factor[row][column][lane] = qr.entry(column, row);
      }
      inverseDiagonal[row][lane] = qr.isKept(row) ? 1 / qr.entry(row, row) : 0;
      rank[lane] += qr.isKept(row) ? 1 : 0;
    }
  }

  /** Computes L⁻¹, which the methods below use. */
  public void invert() {
    for (int row = 0; row < size; row++) {
      for (int column = 0; column < row; column++) {
        Lanes.fill(0, scratch);
        for (int k = column; k < row; k++) {
          Lanes.subtractProduct(factor[row][k], inverse[k][column], scratch);
        }
        Lanes.multiply(scratch, inverseDiagonal[row], inverse[row][column]);
      }
      Lanes.copy(inverseDiagonal[row], inverse[row][row]);
    }
  }

  /** One over an entry of L's diagonal, or 0 where the column was dropped. */
  public double[] inverseDiagonal(int row) {
    return inverseDiagonal[row];
  }

  /** out = L⁻¹x by substitution, which for a few vectors is quicker than to invert. */
  public void solveForward(double[][] x, double[][] out) {
    for (int row = 0; row < size; row++) {
      Lanes.subtractDot(x[row], factor[row], out, row, scratch);
      Lanes.multiply(scratch, inverseDiagonal[row], out[row]);
    }
  }

  /** u = L⁻ᵀu in the same way. */
  public void solveBackward(double[][] u) {
    for (int row = size - 1; row >= 0; row--) {
      Lanes.multiply(u[row], inverseDiagonal[row], u[row]);
      for (int column = 0; column < row; column++) {
        Lanes.subtractProduct(factor[row][column], u[row], u[column]);
      }
    }
  }

  /** A row of L⁻¹, up to its diagonal. */
  public double[][] inverseRow(int row) {
    return inverse[row];
  }

  public boolean isKept(int column, int lane) {
    return inverseDiagonal[column][lane] != 0;
  }

  /** How many columns were kept. */
  public double[] rank() {
    return rank;
  }

  /** out = L⁻¹x, for as many leading columns as {@code out} has. */
  public void whiten(double[][] x, double[][] out) {
    for (int row = 0; row < out.length; row++) {
      Lanes.dot(inverse[row], x, row + 1, out[row]);
    }
  }

  /** out = L⁻ᵀu, for as many leading columns as {@code out} has. */
  public void unwhiten(double[][] u, double[][] out) {
    for (int column = 0; column < out.length; column++) {
      Lanes.fill(0, out[column]);
      for (int row = column; row < out.length; row++) {
        Lanes.addProduct(inverse[row][column], u[row], out[column]);
      }
    }
  }
}
