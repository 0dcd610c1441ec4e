package pairedcrt.regression;

import java.util.Arrays;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;

/**
 * Weighted least squares under every assignment of a batch.
 *
 * <p>A batch solves the normal equations. A single fit, and any lane whose columns come close to
 * dependence, is solved by QR instead, which is more accurate and follows {@code lm} on rank.
 */
public final class LeastSquares implements Solver {
  /**
   * With a smaller share of a column left by the earlier ones, the normal equations lose digits.
   */
  private static final double SAFE_PIVOT = 1e-5;

  private final Rows rows;
  private final int columns;
  private final LaneCholesky cholesky;
  private final double[][][] whitenedCoefficients;
  private final double[] points;
  private SetTable momentTable;
  private double[][] moments;
  private double[][] floors;
  private ScalarFit scalar;

  public LeastSquares(Rows rows, Workspace workspace) {
    this.rows = rows;
    columns = rows.columns();
    cholesky = new LaneCholesky(columns, workspace);
    whitenedCoefficients = workspace.take(rows.responses(), columns);
    points = rows.newBuffer();
    if (workspace.lanes() > 1) {
      int count = crossProducts(rows.responses()) + 1;
      momentTable = new SetTable(rows.trial(), workspace.lanes(), set -> count, this::writeMoments);
      moments = workspace.take(count);
      floors = workspace.take(columns);
    }
  }

  /** Where a response's products with the predictors start, after the packed X'WX. */
  private int crossProducts(int response) {
    return LaneCholesky.packed(columns, 0) + response * columns;
  }

  private void writeMoments(Arrangement set, double[] out) {
    rows.write(set, points);
    Arrays.fill(out, 0);
    for (int row = 0; row < rows.trainingRows(set.set()); row++) {
      int first = row * rows.stride() + 1;
      double weight = points[first - 1];
      int next = 0;
      for (int i = 0; i < columns + rows.responses(); i++) {
        for (int j = 0; j <= Math.min(i, columns - 1); j++) {
          out[next++] += weight * points[first + i] * points[first + j];
        }
      }
      out[next] += weight;
    }
  }

  @Override
  public void solve(Assignments batch) {
    if (momentTable == null) {
      solveByQr(batch, 0);
      cholesky.invert();
      return;
    }
    momentTable.sum(batch, moments);
    for (int j = 0; j < columns; j++) {
      int diagonal = LaneCholesky.packed(j, j);
      double hidden = 10 * RowQr.TOLERANCE * rows.magnitude(j);
      Lanes.affine(
          SAFE_PIVOT,
          moments[diagonal],
          SAFE_PIVOT * momentTable.cancellation(diagonal),
          floors[j]);
      Lanes.addScaled(hidden * hidden, moments[moments.length - 1], floors[j]);
    }
    cholesky.decompose(moments, floors);
    cholesky.invert();
    for (int response = 0; response < rows.responses(); response++) {
      cholesky.whiten(
          Arrays.copyOfRange(moments, crossProducts(response), crossProducts(response + 1)),
          whitenedCoefficients[response]);
    }
    boolean replaced = false;
    for (int lane = 0; lane < batch.active(); lane++) {
      if (cholesky.rank()[lane] < columns && isDoubtful(lane)) {
        solveByQr(batch, lane);
        replaced = true;
      }
    }
    if (replaced) {
      cholesky.invert();
    }
  }

  private boolean isDoubtful(int lane) {
    for (int j = 0; j < columns; j++) {
      int diagonal = LaneCholesky.packed(j, j);
      // A column of exact zeros needs no second opinion.
      if (!cholesky.isKept(j, lane)
          && moments[diagonal][lane] + momentTable.cancellation(diagonal) > 0) {
        return true;
      }
    }
    return false;
  }

  private void solveByQr(Assignments batch, int lane) {
    RowQr qr = scalar().fit(batch, lane, set -> true);
    cholesky.replace(lane, qr);
    for (int response = 0; response < rows.responses(); response++) {
      for (int j = 0; j < columns; j++) {
        whitenedCoefficients[response][j][lane] = qr.entry(j, columns + response);
      }
    }
  }

  @Override
  public void coefficients(double[][] out) {
    cholesky.unwhiten(whitenedCoefficients[0], out);
  }

  @Override
  public LaneCholesky cholesky() {
    return cholesky;
  }

  /** L'β: the fitted value at x is its product with L⁻¹x. */
  public double[][] whitenedCoefficients(int response) {
    return whitenedCoefficients[response];
  }

  public ScalarFit scalar() {
    if (scalar == null) {
      scalar = new ScalarFit(rows);
    }
    return scalar;
  }
}
