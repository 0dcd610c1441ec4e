package pairedcrt.learner;

import java.util.HashMap;
import java.util.Map;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.LeastSquares;
import pairedcrt.regression.Points;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Assignments;

/**
 * Leave-out least squares from one fit.
 *
 * <p>With U the whitened rows left out and r their residuals, their leave-out residuals are e = (I
 * − UU')⁻¹r, and the prediction at a whitened point t falls by t'U'e. Where I − UU' is nearly
 * singular, leaving the rows out may change the rank, so the model is refitted.
 */
final class LinearLeaveOut implements LeaveOut {
  static final double SAFE_PIVOT = 1e-4;

  private final Rows rows;
  private final Resources resources;
  private final int columns;
  private final LeastSquares fit;
  private final Points points;
  private final double[][][] whitened;
  private final double[][][] system;
  private final double[][][] errors;
  private final double[][][] predictions;
  private final double[] scratch;
  private LeaveTwoOut twoOut;

  /** By lane, made when first needed. */
  private final Map<Integer, LeaveOneMore> oneMore = new HashMap<>();

  private Assignments batch;
  private boolean fullRank;

  LinearLeaveOut(Rows rows, Resources resources) {
    this.rows = rows;
    this.resources = resources;
    Workspace workspace = resources.workspace();
    columns = rows.columns();
    fit = new LeastSquares(rows, workspace);
    points = new Points(rows, workspace);
    int most = points.capacity();
    whitened = workspace.take(most, columns);
    system = workspace.takeTriangle(most);
    errors = workspace.take(rows.responses(), most);
    predictions = workspace.take(rows.responses(), most);
    scratch = workspace.take();
  }

  @Override
  public void train(Assignments newBatch) {
    batch = newBatch;
    fit.solve(batch);
    fullRank = !Lanes.anyBelow(fit.cholesky().rank(), columns);
    if (twoOut != null) {
      twoOut.forget();
      oneMore.values().forEach(LeaveOneMore::forget);
    }
  }

  @Override
  public double[][][] predict(int set) {
    int training = rows.trainingRows(set);
    points.load(batch, set);
    int count = rows.points(set);
    for (int point = 0; point < count; point++) {
      fit.cholesky().whiten(points.x(point), whitened[point]);
    }
    factorSystem(training);
    for (int response = 0; response < rows.responses(); response++) {
      solveErrors(training, response);
      for (int row = 0; row < training; row++) {
        Lanes.scaleGap(
            points.y(row, response),
            errors[response][row],
            points.unscale(row),
            predictions[response][row]);
      }
    }
    for (int point = training; point < count; point++) {
      predictElsewhere(point, training);
    }
    for (int row = 0; row < training; row++) {
      if (Lanes.anyBelow(system[row][row], SAFE_PIVOT)) {
        refitSingularLanes(set, training);
        break;
      }
    }
    return predictions;
  }

  /** Leaves I − UU' as LDL', with D on the diagonal and L below it. */
  private void factorSystem(int training) {
    for (int i = 0; i < training; i++) {
      for (int j = 0; j <= i; j++) {
        Lanes.dot(whitened[i], whitened[j], columns, scratch);
        Lanes.affine(-1, scratch, i == j ? 1 : 0, system[i][j]);
      }
    }
    for (int pivot = 0; pivot < training; pivot++) {
      for (int i = training - 1; i > pivot; i--) {
        Lanes.divide(system[i][pivot], system[pivot][pivot], scratch);
        for (int j = pivot + 1; j <= i; j++) {
          Lanes.subtractProduct(scratch, system[j][pivot], system[i][j]);
        }
        Lanes.copy(scratch, system[i][pivot]);
      }
    }
  }

  private void solveErrors(int training, int response) {
    double[][] error = errors[response];
    for (int i = 0; i < training; i++) {
      Lanes.subtractDot(
          points.y(i, response),
          whitened[i],
          fit.whitenedCoefficients(response),
          columns,
          error[i]);
      for (int j = 0; j < i; j++) {
        Lanes.subtractProduct(system[i][j], error[j], error[i]);
      }
    }
    for (int i = training - 1; i >= 0; i--) {
      Lanes.divide(error[i], system[i][i], error[i]);
      for (int j = i + 1; j < training; j++) {
        Lanes.subtractProduct(system[j][i], error[j], error[i]);
      }
    }
  }

  private void predictElsewhere(int point, int training) {
    for (int response = 0; response < rows.responses(); response++) {
      Lanes.dot(
          whitened[point],
          fit.whitenedCoefficients(response),
          columns,
          predictions[response][point]);
    }
    for (int row = 0; row < training; row++) {
      Lanes.dot(whitened[point], whitened[row], columns, scratch);
      for (int response = 0; response < rows.responses(); response++) {
        Lanes.subtractProduct(scratch, errors[response][row], predictions[response][point]);
      }
    }
  }

  private void refitSingularLanes(int set, int training) {
    for (int lane = 0; lane < batch.active(); lane++) {
      boolean safe = true;
      for (int row = 0; row < training; row++) {
        safe &= system[row][row][lane] >= SAFE_PIVOT;
      }
      if (!safe) {
        refit(lane, set, set);
      }
    }
  }

  private void refit(int lane, int set, int otherSet) {
    resources.monitor().checkCancelled();
    fullRank = false;
    fit.scalar().fit(batch, lane, kept -> kept != set && kept != otherSet);
    fit.scalar().predict(batch, lane, set, predictions);
  }

  @Override
  public double[][][] predictWithout(int pair, int otherPair) {
    if (twoOut == null) {
      twoOut = new LeaveTwoOut(rows, fit, points, batch.lanes());
    }
    double[] determinant = twoOut.predict(batch, pair, otherPair, predictions);
    if (Lanes.anyBelow(determinant, SAFE_PIVOT)) {
      for (int lane = 0; lane < batch.active(); lane++) {
        if (!(determinant[lane] >= SAFE_PIVOT)) {
          fullRank = false;
          if (!oneMore
              .computeIfAbsent(lane, key -> new LeaveOneMore(rows))
              .predict(batch, lane, pair, otherPair, predictions)) {
            refit(lane, pair, otherPair);
          }
        }
      }
    }
    return predictions;
  }

  /** The order decides which of some dependent columns is dropped. */
  @Override
  public boolean ignoredColumnOrder() {
    return fullRank;
  }
}
