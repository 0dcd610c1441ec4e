package pairedcrt.variance;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.SingularValueDecomposition_F64;
import pairedcrt.estimator.RandomInterceptFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;

/**
 * CR2 of the mixed model, clustered by set, with Satterthwaite's df (Pustejovsky and Tipton 2018,
 * section 2.2). Its working model is the fitted one: a set's means have the covariance Θ =
 * diag(1/n) + λ11' = D'D.
 *
 * <p>The fit's rows are decorrelated, so a set's block of I − H is B = I − uu'. With S = DD', the
 * loadings l are adjusted to S(SBS)^(−1/2)·l. That equals B^(−1/2)·Q·l, where Q is the orthogonal
 * factor of B^(1/2)·S, and in this form it survives a λ of any size.
 */
public final class MixedBiasReduced implements Variance {
  private final RandomInterceptFit fit;

  /** By row of the set: u, −u/2 as its partner in {@link BiasReduced}, Q·l and B^(−1/2)·Q·l. */
  private final double[][][] predictors;

  private final double[][][] partners;
  private final double[][] turned;
  private final double[][] adjusted;

  private final double[][] predictorSum;
  private final double[][] partnerSum;
  private final SatterthwaiteSums sums;

  public MixedBiasReduced(RandomInterceptFit fit, Workspace workspace) {
    this.fit = fit;
    int most = fit.trial().sets().largest();
    predictors = workspace.take(most, fit.columns());
    partners = workspace.take(most, fit.columns());
    turned = workspace.take(most);
    adjusted = workspace.take(most);
    predictorSum = workspace.take(fit.columns());
    partnerSum = workspace.take(fit.columns());
    sums = new SatterthwaiteSums(fit.columns(), workspace);
  }

  @Override
  public void start(Assignments batch) {
    sums.clear();
  }

  @Override
  public int terms(int set, double[][] out) {
    int rows = fit.rows();
    for (int row = 0; row < rows; row++) {
      fit.whitenedRow(row, predictors[row]);
      for (int j = 0; j < fit.columns(); j++) {
        Lanes.affine(-0.5, predictors[row][j], 0, partners[row][j]);
      }
    }
    for (int lane = 0; lane < fit.activeLanes(); lane++) {
      turn(rootOfBlock(lane), fit.covarianceProduct(lane), lane);
      InverseRoot.apply(predictors, partners, turned, rows, lane, adjusted);
    }
    Lanes.fill(0, out[0]);
    Arrays.stream(predictorSum).forEach(lanes -> Lanes.fill(0, lanes));
    for (int row = 0; row < rows; row++) {
      Lanes.addProduct(adjusted[row], fit.residual(row), out[0]);
      for (int j = 0; j < fit.columns(); j++) {
        Lanes.addProduct(adjusted[row], predictors[row][j], predictorSum[j]);
      }
    }
    for (int j = 0; j < fit.columns(); j++) {
      Lanes.affine(-0.5, predictorSum[j], 0, partnerSum[j]);
    }
    sums.add(adjusted, rows, predictorSum, partnerSum);
    return 1;
  }

  /** A multiple of B^(1/2), which for a pair is B + √det·I. */
  private DMatrixRMaj rootOfBlock(int lane) {
    DMatrixRMaj block = CommonOps_DDRM.identity(fit.rows());
    for (int a = 0; a < block.numRows; a++) {
      for (int b = 0; b < block.numRows; b++) {
        for (int j = 0; j < fit.columns(); j++) {
          block.add(a, b, -predictors[a][j][lane] * predictors[b][j][lane]);
        }
      }
    }
    if (block.numRows == 2) {
      double root = Math.sqrt(Math.max(0, CommonOps_DDRM.det(block)));
      block.add(0, 0, root);
      block.add(1, 1, root);
      return block;
    }
    SingularValueDecomposition_F64<DMatrixRMaj> parts = decompose(block);
    DMatrixRMaj axes = parts.getU(null, false);
    CommonOps_DDRM.multCols(
        axes,
        Arrays.stream(parts.getSingularValues()).map(value -> Math.pow(value, 0.25)).toArray());
    return CommonOps_DDRM.multTransB(axes, axes, block);
  }

  /** Leaves Q·l in {@link #turned}. For a pair, Q is a rotation. */
  private void turn(DMatrixRMaj root, DMatrixRMaj covariance, int lane) {
    DMatrixRMaj q = CommonOps_DDRM.mult(root, covariance, null);
    if (q.numRows == 2) {
      double cosine = q.get(0, 0) + q.get(1, 1);
      double sine = q.get(0, 1) - q.get(1, 0);
      q.set(2, 2, true, cosine, sine, -sine, cosine);
      CommonOps_DDRM.divide(
          q, Math.max(Double.MIN_NORMAL, Math.sqrt(cosine * cosine + sine * sine)));
    } else {
      SingularValueDecomposition_F64<DMatrixRMaj> parts = decompose(q);
      CommonOps_DDRM.mult(parts.getU(null, false), parts.getV(null, true), q);
    }
    for (int a = 0; a < q.numRows; a++) {
      turned[a][lane] = 0;
      for (int b = 0; b < q.numRows; b++) {
        turned[a][lane] += q.get(a, b) * fit.loading(b)[lane];
      }
    }
  }

  private static SingularValueDecomposition_F64<DMatrixRMaj> decompose(DMatrixRMaj matrix) {
    SingularValueDecomposition_F64<DMatrixRMaj> parts =
        DecompositionFactory_DDRM.svd(true, true, true);
    parts.decompose(matrix);
    return parts;
  }

  @Override
  public void finish(double[] sum, double[] df) {
    sums.finish(df);
  }
}
