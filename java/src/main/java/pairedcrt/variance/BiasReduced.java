package pairedcrt.variance;

import java.util.Arrays;
import java.util.List;
import pairedcrt.estimator.LinearFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * CR2, clustered by set, with Satterthwaite's df (Pustejovsky and Tipton 2018, sections 2.2 and
 * 3.1) under a working model of independent errors with equal variance.
 *
 * <p>Take the unweighted predictors u in coordinates where X'WX = I, and Q = Σw²uu'. With each
 * row's partner h = Qu/2 − w·u, a set's block of (I − H)(I − H)' is B = I + uh' + hu'. Its loadings
 * l are adjusted to g = B^(−1/2)·l, and its term is g'r.
 *
 * <p>The df are (tr P)²/ΣP², where P[i][j] = δ·g'g + a[i]'c[j] + c[i]'a[j]. Here a = u'g is a set's
 * predictor sum, and c = h'g its partner sum. Their products give ΣP² without building P.
 */
public final class BiasReduced implements Variance {
  private final LinearFit fit;
  private final int columns;

  /** Q. */
  private final double[][][] squaredWeightProducts;

  /** By row of the set: u, h, l and g. */
  private final double[][][] predictors;

  private final double[][][] partners;
  private final double[][] loadings;
  private final double[][] adjustedLoadings;

  /** The set's a and c, and over the sets Σaa', Σac' and Σcc'. */
  private final double[][] predictorSum;

  private final double[][] partnerSum;
  private final double[][][] predictorProducts;
  private final double[][][] mixedProducts;
  private final double[][][] partnerProducts;

  /** tr P, and what the δ terms add to ΣP². */
  private final double[] trace;

  private final double[] diagonalExcess;
  private final double[][] whitened;
  private final double[] scratch;
  private final double[] otherScratch;

  public BiasReduced(LinearFit fit, Workspace workspace) {
    this.fit = fit;
    columns = fit.columns();
    int most = fit.trial().sets().largest();
    squaredWeightProducts = workspace.take(columns, columns);
    predictors = workspace.take(most, columns);
    partners = workspace.take(most, columns);
    loadings = workspace.take(most);
    adjustedLoadings = workspace.take(most);
    predictorSum = workspace.take(columns);
    partnerSum = workspace.take(columns);
    predictorProducts = workspace.take(columns, columns);
    mixedProducts = workspace.take(columns, columns);
    partnerProducts = workspace.take(columns, columns);
    trace = workspace.take();
    diagonalExcess = workspace.take();
    whitened = workspace.take(columns);
    scratch = workspace.take();
    otherScratch = workspace.take();
  }

  @Override
  public void start() {
    for (double[][][] matrix :
        List.of(squaredWeightProducts, predictorProducts, mixedProducts, partnerProducts)) {
      Arrays.stream(matrix).flatMap(Arrays::stream).forEach(entry -> Lanes.fill(0, entry));
    }
    Lanes.fill(0, trace);
    Lanes.fill(0, diagonalExcess);
    for (int set = 0; set < fit.trial().sets().count(); set++) {
      fit.visit(set);
      for (int row = 0; row < fit.rows(); row++) {
        fit.whitenedRow(row, whitened);
        for (double[] value : whitened) {
          Lanes.divide(value, fit.unscale(row), value);
        }
        addOuterProduct(whitened, whitened, squaredWeightProducts);
      }
    }
  }

  private static void addOuterProduct(double[][] left, double[][] right, double[][][] out) {
    for (int i = 0; i < left.length; i++) {
      for (int j = 0; j < right.length; j++) {
        Lanes.addProduct(left[i], right[j], out[i][j]);
      }
    }
  }

  @Override
  public int terms(int set, double[][] out) {
    int rows = fit.rows();
    for (int row = 0; row < rows; row++) {
      loadRow(row);
    }
    for (int lane = 0; lane < fit.activeLanes(); lane++) {
      InverseRoot.apply(predictors, partners, loadings, rows, lane, adjustedLoadings);
    }
    Lanes.fill(0, out[0]);
    for (int row = 0; row < rows; row++) {
      Lanes.multiply(fit.residual(row), fit.unscale(row), scratch);
      Lanes.addProduct(adjustedLoadings[row], scratch, out[0]);
    }
    accumulateDf(rows);
    return 1;
  }

  private void loadRow(int row) {
    double[] unscale = fit.unscale(row);
    Lanes.divide(fit.loading(row), unscale, loadings[row]);
    fit.whitenedRow(row, whitened);
    for (int j = 0; j < columns; j++) {
      Lanes.multiply(whitened[j], unscale, predictors[row][j]);
    }
    for (int j = 0; j < columns; j++) {
      Lanes.dot(squaredWeightProducts[j], predictors[row], columns, scratch);
      Lanes.divide(whitened[j], unscale, otherScratch);
      Lanes.affine(0.5, scratch, 0, scratch);
      Lanes.subtract(scratch, otherScratch, partners[row][j]);
    }
  }

  private void accumulateDf(int rows) {
    for (int j = 0; j < columns; j++) {
      Lanes.fill(0, predictorSum[j]);
      Lanes.fill(0, partnerSum[j]);
      for (int row = 0; row < rows; row++) {
        Lanes.addProduct(predictors[row][j], adjustedLoadings[row], predictorSum[j]);
        Lanes.addProduct(partners[row][j], adjustedLoadings[row], partnerSum[j]);
      }
    }
    addOuterProduct(predictorSum, predictorSum, predictorProducts);
    addOuterProduct(predictorSum, partnerSum, mixedProducts);
    addOuterProduct(partnerSum, partnerSum, partnerProducts);
    double[] squaredLength = scratch;
    double[] overlap = otherScratch;
    Lanes.dot(adjustedLoadings, adjustedLoadings, rows, squaredLength);
    Lanes.dot(predictorSum, partnerSum, columns, overlap);
    Lanes.addScaled(1, squaredLength, trace);
    Lanes.addScaled(2, overlap, trace);
    Lanes.addProduct(squaredLength, squaredLength, diagonalExcess);
    Lanes.addProduct(4, squaredLength, overlap, diagonalExcess);
  }

  @Override
  public void finish(double[] sum, double[] df) {
    double[] sumOfSquares = scratch;
    Lanes.copy(diagonalExcess, sumOfSquares);
    for (int i = 0; i < columns; i++) {
      for (int j = 0; j < columns; j++) {
        Lanes.addProduct(2, predictorProducts[i][j], partnerProducts[i][j], sumOfSquares);
        Lanes.addProduct(2, mixedProducts[i][j], mixedProducts[j][i], sumOfSquares);
      }
    }
    Lanes.multiply(trace, trace, df);
    Lanes.divide(df, sumOfSquares, df);
  }
}
