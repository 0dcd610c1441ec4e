package pairedcrt.learner.auto;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import pairedcrt.linalg.Vectors;

/** A regression on some covariates, whose slopes have independent normal priors about 0. */
final class PenalizedFit {
  private final int[] columns;
  private final double[] precisions;
  private final DMatrixRMaj factor;
  private final CholeskyDecompositionInner_DDRM cholesky =
      new CholeskyDecompositionInner_DDRM(true);
  private final double[] roots;
  private CrossProducts products;
  private double logShrinkage;

  /** {@code precisions} has one for each of the {@code columns}, in units of the error's. */
  PenalizedFit(int[] columns, double[] precisions) {
    this.columns = columns;
    this.precisions = precisions;
    factor = new DMatrixRMaj(columns.length, columns.length);
    roots = Arrays.stream(precisions).map(Math::sqrt).toArray();
  }

  void train(CrossProducts newProducts) {
    products = newProducts;
    for (int i = 0; i < columns.length; i++) {
      for (int j = 0; j < columns.length; j++) {
        factor.unsafe_set(
            i, j, products.get(columns[i], columns[j]) + (i == j ? precisions[i] : 0));
      }
    }
    // Only rounding on a vast scale can fail here, and then the fit gets no weight.
    logShrinkage =
        columns.length == 0 || cholesky.decompose(factor)
            ? logShrinkage()
            : Double.NEGATIVE_INFINITY;
  }

  /** Half the log of |P|/|X'WX + P|, with as few logs as underflow allows. */
  private double logShrinkage() {
    double log = 0;
    double product = 1;
    for (int i = 0; i < columns.length; i++) {
      product *= roots[i] / factor.unsafe_get(i, i);
      if (product < 1e-200) {
        log += Math.log(product);
        product = 1;
      }
    }
    return log + Math.log(product);
  }

  /**
   * Writes the slopes for a response with these products, and returns the log marginal likelihood.
   */
  double solve(double[] response, double[] slopes) {
    Arrays.fill(slopes, 0);
    if (!Double.isFinite(logShrinkage)) {
      return logShrinkage;
    }
    double[] solution = Vectors.pick(response, columns);
    TriangularSolver_DDRM.solveL(factor.data, solution, solution.length);
    double left = response[products.covariates] - Vectors.dot(solution, solution);
    TriangularSolver_DDRM.solveTranL(factor.data, solution, solution.length);
    for (int i = 0; i < columns.length; i++) {
      slopes[columns[i]] = solution[i];
    }
    return logShrinkage + products.logLikelihood(left);
  }
}
