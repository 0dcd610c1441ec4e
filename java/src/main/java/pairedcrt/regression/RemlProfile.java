package pairedcrt.regression;

import java.util.Arrays;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/**
 * The restricted likelihood of a model with a random intercept for each set, as a function of λ,
 * the ratio of the intercepts' variance to the residual variance.
 *
 * <p>With W a set's weight, m its weighted means and c = W/(1 + λW), the generalized cross products
 * are those within sets plus Σ c·mm'. The deviance is Σ log(1 + λW) + log|X'V⁻¹X| + df·log RSS
 * (Bates, Mächler, Bolker and Walker 2015, section 3.4).
 */
final class RemlProfile {
  private static final double RANK_TOLERANCE = 1e-12;

  private final Rows rows;
  private final int columns;
  private final int productCount;
  private final double[] pilotCoefficients;
  private final WeightNodes nodes;
  private final double[] inverseNodeWeights;
  private final SetTable momentTable;
  private final double[] points;
  private final double[] setMeans;
  private final double[] nodeShares;
  private final double[] meanProducts;

  private final double[][] withinThenBetween;
  private final double[][][] betweenByNode;
  private final double[][] shrunkWeights;
  private final double[][] squaredShrunkWeights;
  private final double[][] generalizedProducts;
  private final double[][][] productSlopes;
  private final double[][] rankFloors;
  private final double[][] whitenedCoefficients;
  private final double[][] residualCombination;
  private final double[][] halfProduct;
  private final double[] ones;
  private final double[] logDeterminantSlope;
  private final double[] scratch;
  final LaneCholesky cholesky;
  final double[] residualSquares;

  /** The weights of the rows must be the clusters' sizes, and column 0 the intercept. */
  RemlProfile(Rows rows, Workspace workspace) {
    this.rows = rows;
    Trial trial = rows.trial();
    columns = rows.columns();
    productCount = LaneCholesky.packed(columns + 1, 0);
    // The fit is equivariant, so working on a pilot fit's residuals only removes cancellation.
    pilotCoefficients = ScalarFit.observed(rows).coefficients(0);
    nodes =
        new WeightNodes(
            Vectors.tabulate(trial.sets().count(), set -> trial.sets().sum(set, trial.sizes())));
    inverseNodeWeights = Vectors.tabulate(nodes.count(), node -> 1 / nodes.weight(node));
    int width = productCount * (nodes.count() + 1);
    momentTable = new SetTable(trial, workspace.lanes(), set -> width, this::writeMoments);
    points = rows.newBuffer();
    setMeans = new double[columns + 1];
    nodeShares = new double[nodes.count()];
    meanProducts = new double[productCount];

    withinThenBetween = workspace.take(width);
    betweenByNode = new double[productCount][][];
    Arrays.setAll(
        betweenByNode,
        entry ->
            Arrays.copyOfRange(
                withinThenBetween,
                productCount + entry * nodeShares.length,
                productCount + (entry + 1) * nodeShares.length));
    shrunkWeights = workspace.take(nodes.count());
    squaredShrunkWeights = workspace.take(nodes.count());
    generalizedProducts = workspace.take(productCount);
    productSlopes = workspace.takeTriangle(columns + 1);
    rankFloors = workspace.take(columns);
    whitenedCoefficients = workspace.take(columns);
    residualCombination = workspace.take(columns + 1);
    halfProduct = workspace.take(columns + 1);
    ones = workspace.take();
    logDeterminantSlope = workspace.take();
    scratch = workspace.take();
    residualSquares = workspace.take();
    cholesky = new LaneCholesky(columns, workspace);
  }

  /** The within-set products, then each product of the means shared out among the nodes. */
  private void writeMoments(Arrangement set, double[] out) {
    rows.write(set, points);
    int stride = rows.stride();
    double total = 0;
    for (int row = 0; row < set.slots(); row++) {
      total += points[row * stride];
      for (int j = 0; j < columns; j++) {
        points[row * stride + 1 + columns] -= pilotCoefficients[j] * points[row * stride + 1 + j];
      }
    }
    SetCentring.centre(points, set.slots(), stride, setMeans);
    nodes.shares(total, nodeShares);
    int entry = 0;
    for (int i = 0; i <= columns; i++) {
      for (int j = 0; j <= i; j++) {
        double within = 0;
        for (int row = 0; row < set.slots(); row++) {
          within +=
              points[row * stride] * points[row * stride + 1 + i] * points[row * stride + 1 + j];
        }
        out[entry] = within;
        meanProducts[entry++] = setMeans[i] * setMeans[j];
      }
    }
    for (int k = 0; k < productCount; k++) {
      for (int node = 0; node < nodeShares.length; node++) {
        out[productCount + k * nodeShares.length + node] = meanProducts[k] * nodeShares[node];
      }
    }
  }

  void load(Assignments batch) {
    momentTable.sum(batch, withinThenBetween);
    Lanes.fill(1, ones);
  }

  /** Fits the model at each lane's λ. */
  void fit(double[] varianceRatio) {
    for (int node = 0; node < shrunkWeights.length; node++) {
      Lanes.affine(1, varianceRatio, inverseNodeWeights[node], scratch);
      Lanes.divide(ones, scratch, shrunkWeights[node]);
    }
    for (int entry = 0; entry < productCount; entry++) {
      Lanes.dot(
          shrunkWeights, betweenByNode[entry], shrunkWeights.length, generalizedProducts[entry]);
      Lanes.addScaled(1, withinThenBetween[entry], generalizedProducts[entry]);
    }
    for (int j = 0; j < columns; j++) {
      double hidden = RowQr.TOLERANCE * rows.magnitude(j);
      Lanes.affine(
          RANK_TOLERANCE, generalizedProducts[LaneCholesky.packed(j, j)], 0, rankFloors[j]);
      Lanes.addScaled(hidden * hidden, generalizedProducts[0], rankFloors[j]);
    }
    cholesky.decompose(generalizedProducts, rankFloors);
    cholesky.invert();
    cholesky.whiten(
        Arrays.copyOfRange(generalizedProducts, productCount - columns - 1, productCount - 1),
        whitenedCoefficients);
    Lanes.subtractDot(
        generalizedProducts[productCount - 1],
        whitenedCoefficients,
        whitenedCoefficients,
        columns,
        residualSquares);
  }

  /**
   * After {@link #fit}, a function with the sign of the deviance's slope. It is linear in λ for a
   * balanced design and nearly so for others, which makes its root quick to find.
   */
  void slope(double[] out) {
    for (int node = 0; node < shrunkWeights.length; node++) {
      Lanes.multiply(shrunkWeights[node], shrunkWeights[node], squaredShrunkWeights[node]);
    }
    for (int i = 0; i <= columns; i++) {
      for (int j = 0; j <= i; j++) {
        Lanes.dot(
            squaredShrunkWeights,
            betweenByNode[LaneCholesky.packed(i, j)],
            shrunkWeights.length,
            productSlopes[i][j]);
      }
      Lanes.affine(0.5, productSlopes[i][i], 0, productSlopes[i][i]);
    }
    Lanes.copy(generalizedProducts[0], logDeterminantSlope);
    for (int j = 0; j < columns; j++) {
      halfQuadraticForm(cholesky.inverseRow(j));
      Lanes.addScaled(-2, scratch, logDeterminantSlope);
    }
    cholesky.unwhiten(whitenedCoefficients, Arrays.copyOf(residualCombination, columns));
    Lanes.fill(-1, residualCombination[columns]);
    halfQuadraticForm(residualCombination);
    double[] rank = cholesky.rank();
    int clusters = rows.trial().sets().clusters();
    for (int lane = 0; lane < out.length; lane++) {
      double explained = 2 * scratch[lane] * (clusters - rank[lane]);
      out[lane] =
          explained > 0 ? logDeterminantSlope[lane] * residualSquares[lane] / explained - 1 : 1;
    }
  }

  /** Leaves v'(Σ c²·mm')v/2 in {@code scratch}. */
  private void halfQuadraticForm(double[][] vector) {
    for (int i = 0; i < vector.length; i++) {
      Lanes.dot(productSlopes[i], vector, i + 1, halfProduct[i]);
    }
    Lanes.dot(vector, halfProduct, vector.length, scratch);
  }

  /** After {@link #fit}, one lane's deviance up to a constant. */
  double deviance(double varianceRatio, int lane) {
    double deviance = 0;
    for (int node = 0; node < shrunkWeights.length; node++) {
      deviance +=
          betweenByNode[0][node][lane] * Math.log1p(varianceRatio / inverseNodeWeights[node]);
    }
    int df = rows.trial().sets().clusters();
    for (int j = 0; j < columns; j++) {
      if (cholesky.isKept(j, lane)) {
        deviance -= 2 * Math.log(cholesky.inverseRow(j)[j][lane]);
        df--;
      }
    }
    return deviance + df * Math.log(residualSquares[lane]);
  }

  void coefficients(double[][] out) {
    cholesky.unwhiten(whitenedCoefficients, out);
    for (int j = 0; j < columns; j++) {
      Lanes.affine(1, out[j], pilotCoefficients[j], out[j]);
    }
  }
}
