package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/** A regression on some covariates, whose slopes have independent normal priors about 0. */
final class PenalizedFit {
  private final CrossProducts products;
  private final int[] columns;
  private final LaneCholesky cholesky;

  /** X'WX + P, packed. It shares all but its diagonal with the products. */
  private final double[][] matrix;

  private final double[][] zeros;
  private final double[][] picked;
  private final double[] block;

  PenalizedFit(CrossProducts products, int[] columns, Workspace workspace) {
    this.products = products;
    this.columns = columns;
    cholesky = new LaneCholesky(columns.length, workspace);
    matrix = new double[LaneCholesky.packed(columns.length, 0)][];
    for (int i = 0; i < columns.length; i++) {
      for (int j = 0; j <= i; j++) {
        matrix[LaneCholesky.packed(i, j)] =
            i == j ? workspace.take() : products.get(columns[i], columns[j]);
      }
    }
    zeros = new double[columns.length][];
    Arrays.fill(zeros, new double[workspace.lanes()]);
    picked = new double[columns.length][];
    block = workspace.take();
  }

  /**
   * Writes the prior times the price of the slopes, √(|P|/|X'WX + P|), as a factor of the
   * posterior. Only rounding on a vast scale can lose a column, and then it is 0.
   *
   * @param precisions one for each column, in units of the error's
   */
  void train(double[] precisions, double prior, Posterior posterior, double[] factor) {
    for (int i = 0; i < columns.length; i++) {
      Lanes.affine(
          1,
          products.get(columns[i], columns[i]),
          precisions[i],
          matrix[LaneCholesky.packed(i, i)]);
    }
    cholesky.decompose(matrix, zeros);
    Lanes.fill(prior, factor);
    posterior.asFactor(factor);
    for (int from = 0; from < columns.length; from += Posterior.SAFE_SLOPES) {
      Lanes.fill(1, block);
      for (int i = from; i < Math.min(columns.length, from + Posterior.SAFE_SLOPES); i++) {
        Lanes.multiply(Math.sqrt(precisions[i]), block, cholesky.inverseDiagonal(i), block);
      }
      posterior.asFactor(block);
      Lanes.multiply(factor, block, factor);
    }
  }

  /** For a response with these products, writes a slope for each column, and the squares left. */
  void solve(double[][] response, double[][] slopes, double[] squares) {
    Arrays.setAll(picked, i -> response[columns[i]]);
    cholesky.solveForward(picked, slopes);
    Lanes.subtractDot(response[products.covariates], slopes, slopes, columns.length, squares);
    cholesky.solveBackward(slopes);
  }
}
