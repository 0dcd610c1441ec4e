package pairedcrt.linalg;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.QRDecomposition;

/**
 * Least squares by QR, fed a row at a time, with the rank rule of R's {@code lm}: going left to
 * right, a column is dropped when the earlier ones leave less than 1e-7 of its norm.
 */
public final class RowQr {
  public static final double TOLERANCE = 1e-7;
  private static final int BLOCK_ROWS = 256;

  private final int columns;
  private final int width;
  private final int capacity;
  private final DMatrixRMaj block;
  private final QRDecomposition<DMatrixRMaj> householder;
  private final DMatrixRMaj triangle;
  private final int[] rowOfColumn;
  private int rows;

  /** Each row holds {@code columns} predictors and then {@code responses} responses. */
  public RowQr(int columns, int responses) {
    this.columns = columns;
    width = columns + responses;
    capacity = 2 * width + BLOCK_ROWS;
    block = new DMatrixRMaj(capacity, width);
    triangle = new DMatrixRMaj(width, width);
    householder = DecompositionFactory_DDRM.qr(capacity, width);
    rowOfColumn = new int[columns];
  }

  /** Adds the row that starts at {@code values[offset]}. */
  public void add(double[] values, int offset) {
    if (rows == capacity) {
      compress();
    }
    System.arraycopy(values, offset, block.data, rows++ * width, width);
  }

  /** Replaces the rows so far with a triangle that has the same cross products. */
  private void compress() {
    int height = Math.max(rows, width);
    Arrays.fill(block.data, rows * width, height * width, 0);
    block.reshape(height, width, true);
    // A false return only reports a column of zeros, which the rank rule deals with.
    householder.decompose(block);
    householder.getR(triangle, true);
    System.arraycopy(triangle.data, 0, block.data, 0, width * width);
    rows = width;
  }

  /**
   * Finishes the decomposition, after which new rows begin a new one.
   *
   * @param hiddenSquares for each column, the part of its squared norm that centring took away
   */
  public void finish(double[] hiddenSquares) {
    compress();
    rows = 0;
    int rank = 0;
    for (int column = 0; column < columns; column++) {
      double whole = hiddenSquares[column];
      double left = 0;
      for (int row = 0; row <= column; row++) {
        double square = triangle.unsafe_get(row, column) * triangle.unsafe_get(row, column);
        whole += square;
        left += row >= rank ? square : 0;
      }
      rowOfColumn[column] = -1;
      if (left > TOLERANCE * TOLERANCE * whole) {
        for (int row = rank + 1; row <= column; row++) {
          rotate(rank, row, column);
        }
        rowOfColumn[column] = rank++;
      }
    }
  }

  /** A Givens rotation that moves a column's entry up into a row freed by a dropped column. */
  private void rotate(int upper, int lower, int column) {
    double length = Math.hypot(triangle.get(upper, column), triangle.get(lower, column));
    if (length == 0) {
      return;
    }
    double cos = triangle.get(upper, column) / length;
    double sin = triangle.get(lower, column) / length;
    for (int k = column; k < width; k++) {
      double top = triangle.unsafe_get(upper, k);
      double bottom = triangle.unsafe_get(lower, k);
      triangle.unsafe_set(upper, k, cos * top + sin * bottom);
      triangle.unsafe_set(lower, k, cos * bottom - sin * top);
    }
  }

  public boolean isKept(int column) {
    return rowOfColumn[column] >= 0;
  }

  /** The entry of R in the row that belongs to predictor {@code row}; 0 if that was dropped. */
  public double entry(int row, int column) {
    return isKept(row) ? triangle.unsafe_get(rowOfColumn[row], column) : 0;
  }

  /** R⁻ᵀx, with 0 for a dropped column. */
  public double[] whiten(double[] x) {
    double[] whitened = x.clone();
    for (int row = 0; row < columns; row++) {
      whitened[row] = isKept(row) ? whitened[row] / entry(row, row) : 0;
      for (int column = row + 1; isKept(row) && column < columns; column++) {
        whitened[column] -= whitened[row] * triangle.unsafe_get(rowOfColumn[row], column);
      }
    }
    return whitened;
  }

  /** The coefficients for one response, with 0 for a dropped column. */
  public double[] coefficients(int response) {
    double[] beta = new double[columns];
    for (int row = columns - 1; row >= 0; row--) {
      if (isKept(row)) {
        double rest = entry(row, columns + response);
        for (int column = row + 1; column < columns; column++) {
          rest -= entry(row, column) * beta[column];
        }
        beta[row] = rest / entry(row, row);
      }
    }
    return beta;
  }
}
