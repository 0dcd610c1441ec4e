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
 * are those within sets plus Σ c·mm'. The deviance is Σ log(1 + λW) + log|X'V⁻¹X| + df·log RSS.
 */
final class RemlProfile {
  private static final double RANK_TOLERANCE = 1e-12;

  private final Rows rows;
  private final int columns;
  private final int entries;
  private final double[] pilot;
  private final WeightNodes nodes;
  private final double[] nodeInverses;
  private final SetTable table;
  private final double[] points;
  private final double[] means;
  private final double[] shares;
  private final double[] products;

  private final double[][] sums;
  private final double[][][] between;
  private final double[][] shrunk;
  private final double[][] shrunkSquared;
  private final double[][] moments;
  private final double[][][] slopeMoments;
  private final double[][] floors;
  private final double[][] whitened;
  private final double[][] contrast;
  private final double[][] image;
  private final double[] ones;
  private final double[] trace;
  private final double[] scratch;
  final LaneCholesky cholesky;
  final double[] residualSquares;

  /** The weights of the rows must be the clusters' sizes, and column 0 the intercept. */
  RemlProfile(Rows rows, Workspace workspace) {
    this.rows = rows;
    Trial trial = rows.trial();
    columns = rows.columns();
    entries = LaneCholesky.packed(columns + 1, 0);
    // The fit is equivariant, so working on a pilot fit's residuals only removes cancellation.
    pilot = ScalarFit.observed(rows).coefficients(0);
    nodes =
        new WeightNodes(
            Vectors.tabulate(trial.sets().count(), set -> trial.sets().sum(set, trial.sizes())));
    nodeInverses = Vectors.tabulate(nodes.count(), node -> 1 / nodes.weight(node));
    int width = entries * (nodes.count() + 1);
    table = new SetTable(trial, workspace.lanes(), set -> width, this::writeMoments);
    points = rows.newBuffer();
    means = new double[columns + 1];
    shares = new double[nodes.count()];
    products = new double[entries];

    sums = workspace.take(width);
    between = new double[entries][][];
    Arrays.setAll(
        between,
        entry ->
            Arrays.copyOfRange(
                sums, entries + entry * shares.length, entries + (entry + 1) * shares.length));
    shrunk = workspace.take(nodes.count());
    shrunkSquared = workspace.take(nodes.count());
    moments = workspace.take(entries);
    slopeMoments = workspace.takeTriangle(columns + 1);
    floors = workspace.take(columns);
    whitened = workspace.take(columns);
    contrast = workspace.take(columns + 1);
    image = workspace.take(columns + 1);
    ones = workspace.take();
    trace = workspace.take();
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
        points[row * stride + 1 + columns] -= pilot[j] * points[row * stride + 1 + j];
      }
    }
    SetCentring.centre(points, set.slots(), stride, means);
    nodes.shares(total, shares);
    int entry = 0;
    for (int i = 0; i <= columns; i++) {
      for (int j = 0; j <= i; j++) {
        double within = 0;
        for (int row = 0; row < set.slots(); row++) {
          within +=
              points[row * stride] * points[row * stride + 1 + i] * points[row * stride + 1 + j];
        }
        out[entry] = within;
        products[entry++] = means[i] * means[j];
      }
    }
    for (int k = 0; k < entries; k++) {
      for (int node = 0; node < shares.length; node++) {
        out[entries + k * shares.length + node] = products[k] * shares[node];
      }
    }
  }

  void load(Assignments batch) {
    table.sum(batch, sums);
    Lanes.fill(1, ones);
  }

  /** Fits the model at each lane's λ. */
  void fit(double[] ratio) {
    for (int node = 0; node < shrunk.length; node++) {
      Lanes.affine(1, ratio, nodeInverses[node], scratch);
      Lanes.divide(ones, scratch, shrunk[node]);
    }
    for (int entry = 0; entry < entries; entry++) {
      Lanes.dot(shrunk, between[entry], shrunk.length, moments[entry]);
      Lanes.addScaled(1, sums[entry], moments[entry]);
    }
    for (int j = 0; j < columns; j++) {
      double hidden = RowQr.TOLERANCE * rows.magnitude(j);
      Lanes.affine(RANK_TOLERANCE, moments[LaneCholesky.packed(j, j)], 0, floors[j]);
      Lanes.addScaled(hidden * hidden, moments[0], floors[j]);
    }
    cholesky.decompose(moments, floors);
    cholesky.invert();
    cholesky.whiten(Arrays.copyOfRange(moments, entries - columns - 1, entries - 1), whitened);
    Lanes.subtractDot(moments[entries - 1], whitened, whitened, columns, residualSquares);
  }

  /**
   * After {@link #fit}, a function with the sign of the deviance's slope. It is linear in λ for a
   * balanced design and nearly so for others, which makes its root quick to find.
   */
  void slope(double[] out) {
    for (int node = 0; node < shrunk.length; node++) {
      Lanes.multiply(shrunk[node], shrunk[node], shrunkSquared[node]);
    }
    for (int i = 0; i <= columns; i++) {
      for (int j = 0; j <= i; j++) {
        Lanes.dot(
            shrunkSquared, between[LaneCholesky.packed(i, j)], shrunk.length, slopeMoments[i][j]);
      }
      Lanes.affine(0.5, slopeMoments[i][i], 0, slopeMoments[i][i]);
    }
    Lanes.copy(moments[0], trace);
    for (int j = 0; j < columns; j++) {
      halfQuadraticForm(cholesky.inverseRow(j));
      Lanes.addScaled(-2, scratch, trace);
    }
    cholesky.unwhiten(whitened, Arrays.copyOf(contrast, columns));
    Lanes.fill(-1, contrast[columns]);
    halfQuadraticForm(contrast);
    double[] rank = cholesky.rank();
    int clusters = rows.trial().sets().clusters();
    for (int lane = 0; lane < out.length; lane++) {
      double explained = 2 * scratch[lane] * (clusters - rank[lane]);
      out[lane] = explained > 0 ? trace[lane] * residualSquares[lane] / explained - 1 : 1;
    }
  }

  /** Leaves v'(Σ c²·mm')v/2 in {@code scratch}. */
  private void halfQuadraticForm(double[][] vector) {
    for (int i = 0; i < vector.length; i++) {
      Lanes.dot(slopeMoments[i], vector, i + 1, image[i]);
    }
    Lanes.dot(vector, image, vector.length, scratch);
  }

  /** After {@link #fit}, one lane's deviance up to a constant. */
  double deviance(double ratio, int lane) {
    double deviance = 0;
    for (int node = 0; node < shrunk.length; node++) {
      deviance += between[0][node][lane] * Math.log1p(ratio / nodeInverses[node]);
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
    cholesky.unwhiten(whitened, out);
    for (int j = 0; j < columns; j++) {
      Lanes.affine(1, out[j], pilot[j], out[j]);
    }
  }
}
