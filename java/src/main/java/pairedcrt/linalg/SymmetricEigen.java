package pairedcrt.linalg;

import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;
import pairedcrt.base.Refusal;

/** The eigenvalues and eigenvectors of a symmetric matrix. */
public final class SymmetricEigen {
  private final double[] values;
  private final double[][] vectors;

  public SymmetricEigen(DMatrixRMaj matrix) {
    int size = matrix.numRows;
    values = new double[size];
    vectors = new double[size][];
    if (size == 0) {
      return;
    }
    EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(size, true, true);
    if (!eigen.decompose(matrix.copy())) {
      throw new Refusal(
          "numeric",
          "An eigendecomposition did not converge. Look for extreme values in the data.");
    }
    for (int k = 0; k < size; k++) {
      values[k] = eigen.getEigenvalue(k).real;
      vectors[k] = eigen.getEigenVector(k).data;
    }
  }

  /** Of the matrix of the vectors' products with one another. */
  public static SymmetricEigen ofProducts(double[][] vectors) {
    DMatrixRMaj products = new DMatrixRMaj(vectors.length, vectors.length);
    for (int i = 0; i < vectors.length; i++) {
      for (int j = 0; j <= i; j++) {
        products.set(i, j, Vectors.dot(vectors[i], vectors[j]));
        products.set(j, i, products.get(i, j));
      }
    }
    return new SymmetricEigen(products);
  }

  public int size() {
    return values.length;
  }

  public double value(int k) {
    return values[k];
  }

  public double[] vector(int k) {
    return vectors[k];
  }

  /**
   * Rows W such that W'W is the pseudo-inverse of the matrix: one for each eigenvalue above 1e-10
   * of the largest.
   */
  public double[][] whitener() {
    double floor = 1e-10 * Vectors.largestMagnitude(values);
    return IntStream.range(0, size())
        .filter(k -> values[k] > floor)
        .mapToObj(k -> Vectors.scaled(1 / Math.sqrt(values[k]), vectors[k]))
        .toArray(double[][]::new);
  }
}
