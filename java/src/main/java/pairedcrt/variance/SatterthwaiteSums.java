package pairedcrt.variance;

import java.util.Arrays;
import java.util.List;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * The df of {@link BiasReduced}: (tr P)²/ΣP², where P[i][j] = δ·g'g + a[i]'c[j] + c[i]'a[j]. A set
 * has adjusted loadings g, a predictor sum a = u'g and a partner sum c = h'g. Their products give
 * ΣP² without building P.
 */
final class SatterthwaiteSums {
  private final int columns;

  /** Over the sets, Σaa', Σac' and Σcc'. */
  private final double[][][] predictorProducts;

  private final double[][][] mixedProducts;
  private final double[][][] partnerProducts;

  /** tr P, and what the δ terms and the closed sets add to ΣP². */
  private final double[] trace;

  private final double[] diagonalExcess;
  private final double[] squaredLength;
  private final double[] overlap;

  SatterthwaiteSums(int columns, Workspace workspace) {
    this.columns = columns;
    predictorProducts = workspace.take(columns, columns);
    mixedProducts = workspace.take(columns, columns);
    partnerProducts = workspace.take(columns, columns);
    trace = workspace.take();
    diagonalExcess = workspace.take();
    squaredLength = workspace.take();
    overlap = workspace.take();
  }

  void clear() {
    List.of(predictorProducts, mixedProducts, partnerProducts).forEach(SatterthwaiteSums::clear);
    Lanes.fill(0, trace);
    Lanes.fill(0, diagonalExcess);
  }

  static void clear(double[][][] matrix) {
    Arrays.stream(matrix).flatMap(Arrays::stream).forEach(entry -> Lanes.fill(0, entry));
  }

  static void addOuterProduct(double[][] left, double[][] right, double[][][] out) {
    for (int i = 0; i < left.length; i++) {
      for (int j = 0; j < right.length; j++) {
        Lanes.addProduct(left[i], right[j], out[i][j]);
      }
    }
  }

  void add(double[][] loadings, int rows, double[][] predictorSum, double[][] partnerSum) {
    addOuterProduct(predictorSum, predictorSum, predictorProducts);
    addOuterProduct(predictorSum, partnerSum, mixedProducts);
    addOuterProduct(partnerSum, partnerSum, partnerProducts);
    Lanes.dot(loadings, loadings, rows, squaredLength);
    Lanes.dot(predictorSum, partnerSum, columns, overlap);
    Lanes.addScaled(1, squaredLength, trace);
    Lanes.addScaled(2, overlap, trace);
    Lanes.addProduct(squaredLength, squaredLength, diagonalExcess);
    Lanes.addProduct(4, squaredLength, overlap, diagonalExcess);
  }

  /**
   * Ends a set for whose own effect the last column stands. No later unit shares that effect, so
   * its part of ΣP² is complete.
   */
  void closeSet() {
    int last = columns - 1;
    for (int j = 0; j < columns; j++) {
      addEntry(j, last, diagonalExcess);
      if (j < last) {
        addEntry(last, j, diagonalExcess);
      }
    }
    for (double[][][] matrix : List.of(predictorProducts, mixedProducts, partnerProducts)) {
      for (int j = 0; j < columns; j++) {
        Lanes.fill(0, matrix[j][last]);
        Lanes.fill(0, matrix[last][j]);
      }
    }
  }

  private void addEntry(int i, int j, double[] sumOfSquares) {
    Lanes.addProduct(2, predictorProducts[i][j], partnerProducts[i][j], sumOfSquares);
    Lanes.addProduct(2, mixedProducts[i][j], mixedProducts[j][i], sumOfSquares);
  }

  void finish(double[] df) {
    double[] sumOfSquares = squaredLength;
    Lanes.copy(diagonalExcess, sumOfSquares);
    for (int i = 0; i < columns; i++) {
      for (int j = 0; j < columns; j++) {
        addEntry(i, j, sumOfSquares);
      }
    }
    Lanes.multiply(trace, trace, df);
    Lanes.divide(df, sumOfSquares, df);
  }
}
