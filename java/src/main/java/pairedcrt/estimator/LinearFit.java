package pairedcrt.estimator;

import java.util.stream.IntStream;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.LeastSquares;
import pairedcrt.regression.Points;
import pairedcrt.regression.Solver;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * An estimate that is a combination of regression coefficients, and all that the regression
 * variances need to know about it. Rows are scaled by their root weights throughout.
 */
public class LinearFit implements Fit {
  private final TreatmentRows rows;
  private final Solver solver;
  private final int columns;
  private final double[][] whitenedContrast;
  private final double[][] contrast;
  private final double[][] whitened;
  private final double[][] residuals;
  private final double[][] loadings;
  private final double[] estimate;
  private final double[] bread;
  private final double[] residualDf;
  final Points points;
  final double[][] coefficients;
  final double[] scratch;
  private final int rowsUsed;
  private Assignments batch;
  double[] armWeights;
  int visited;

  LinearFit(TreatmentRows rows, Solver solver, Workspace workspace) {
    this.rows = rows;
    this.solver = solver;
    columns = rows.columns();
    rowsUsed = rows.trial().sets().clusters() - rows.trial().emptyClusters();
    points = new Points(rows, workspace);
    coefficients = workspace.take(columns);
    whitenedContrast = workspace.take(columns);
    contrast = workspace.take(columns);
    whitened = workspace.take(columns);
    residuals = workspace.take(points.capacity());
    loadings = workspace.take(points.capacity());
    estimate = workspace.take();
    bread = workspace.take();
    residualDf = workspace.take();
    scratch = workspace.take();
  }

  LinearFit(TreatmentRows rows, Workspace workspace) {
    this(rows, new LeastSquares(rows, workspace), workspace);
  }

  /** WLS-P (sections 3.3 and 5.2): weights n, with an effect for each set. */
  public static LinearFit withSetEffects(Trial trial, Workspace workspace) {
    return new OwnPairFit(new WithinSetRows(trial), workspace);
  }

  /** AMW (section 3.4): each arm of a set weighs as much as the whole set, for a pair nt + nc. */
  public static LinearFit withSetWeights(Trial trial, Workspace workspace) {
    OutcomeRows.Weighting weighting =
        (set, slot) ->
            (set.armIndividuals(1) + set.armIndividuals(0))
                * (set.size(slot) / set.armIndividuals(set.arm(slot)));
    return new OwnPairFit(new OutcomeRows(trial, weighting), workspace);
  }

  /** Su and Ding's regression of totals. */
  public static LinearFit ofInteractedTotals(Trial trial, Workspace workspace) {
    return new LinearFit(
        new InteractedTotalRows(trial, new TotalCovariates(trial, true)), workspace);
  }

  @Override
  public final Trial trial() {
    return rows.trial();
  }

  @Override
  public final void solve(Assignments newBatch) {
    batch = newBatch;
    solver.solve(batch);
    solver.coefficients(coefficients);
    Sets sets = trial().sets();
    Lanes.affine(
        -1,
        solver.cholesky().rank(),
        rowsUsed - (rows.absorbsSets() ? sets.count() : 0),
        residualDf);
    focus(sets.againstControl(1));
  }

  /** The predictors at which the model gives the control mean, if it {@link #hasMeans}. */
  double[] controlPoint() {
    return new double[columns];
  }

  @Override
  public final void focus(double[] newWeights) {
    armWeights = newWeights;
    double total = Vectors.sum(armWeights);
    double[] point = total == 0 ? new double[columns] : Vectors.scaled(total, controlPoint());
    int treatment = rows.treatmentColumn();
    System.arraycopy(armWeights, 1, point, treatment, armWeights.length - 1);
    for (int j = 0; j < columns; j++) {
      Lanes.fill(point[j], contrast[j]);
    }
    Lanes.dot(contrast, coefficients, columns, estimate);
    LaneCholesky cholesky = solver.cholesky();
    cholesky.whiten(contrast, whitenedContrast);
    cholesky.unwhiten(whitenedContrast, contrast);
    Lanes.dot(whitenedContrast, whitenedContrast, columns, bread);
    for (int column = treatment; column < treatment + armWeights.length - 1; column++) {
      for (int lane = 0; lane < estimate.length; lane++) {
        if (residualDf[lane] < 1 || !cholesky.isKept(column, lane)) {
          estimate[lane] = Double.NaN;
        }
      }
    }
  }

  @Override
  public final boolean isAntisymmetric() {
    return rows.treatsArmsAlike() || !Lanes.anyBelow(solver.cholesky().rank(), columns);
  }

  @Override
  public final double[] estimate() {
    return estimate;
  }

  @Override
  public final void visit(int set) {
    visited = set;
    points.load(batch, set);
    solver.decorrelate(points, set);
    for (int row = 0; row < rows(); row++) {
      Lanes.subtractDot(points.y(row, 0), points.x(row), coefficients, columns, residuals[row]);
      Lanes.dot(points.x(row), contrast, columns, loadings[row]);
    }
  }

  @Override
  public void contribution(double[] out) {
    influence(out);
    for (int row = 0; row < rows(); row++) {
      for (int arm = 1; arm < armWeights.length; arm++) {
        int column = rows.treatmentColumn() + arm - 1;
        Lanes.multiply(loadings[row], points.x(row)[column], scratch);
        Lanes.addProduct(scratch, coefficients[column], out);
      }
    }
  }

  @Override
  public void influence(double[] out) {
    Lanes.dot(loadings, residuals, rows(), out);
  }

  @Override
  public void influences(double[][] out) {
    for (int row = 0; row < rows(); row++) {
      Lanes.multiply(loadings[row], residuals[row], out[row]);
    }
  }

  /** Whether an effect for each set, weighted by size, has been swept out of the rows. */
  public final boolean absorbsSets() {
    return rows.absorbsSets();
  }

  @Override
  public final int[] droppedCovariates() {
    return IntStream.range(0, trial().covariates().size())
        .filter(j -> rows.columnOf(j) >= 0 && !solver.cholesky().isKept(rows.columnOf(j), 0))
        .toArray();
  }

  public final int columns() {
    return columns;
  }

  /** How many rows the visited set has. */
  public final int rows() {
    return trial().sets().size(visited);
  }

  public final int activeLanes() {
    return batch.active();
  }

  public final double[] residual(int row) {
    return residuals[row];
  }

  /** The row's multiplier in the estimate, which is Σ loading·y. */
  public final double[] loading(int row) {
    return loadings[row];
  }

  /** One over the root of the row's weight. */
  public final double[] unscale(int row) {
    return points.unscale(row);
  }

  /** The row's predictors in coordinates where X'WX is the identity. */
  public final void whitenedRow(int row, double[][] out) {
    solver.cholesky().whiten(points.x(row), out);
  }

  /** The row's leverage, absorbed set effects included. */
  public final void leverage(int row, double[] out) {
    whitenedRow(row, whitened);
    Lanes.dot(whitened, whitened, columns, out);
    if (rows.absorbsSets()) {
      double setWeight = trial().sets().sum(visited, trial().sizes());
      double[] unscale = unscale(row);
      for (int lane = 0; lane < out.length; lane++) {
        out[lane] += 1 / (unscale[lane] * unscale[lane] * setWeight);
      }
    }
  }

  /** The rows that are not empty clusters. */
  public final int rowsUsed() {
    return rowsUsed;
  }

  /** The first lane's contrast c, in coordinates where X'WX is the identity. */
  public final double[] whitenedContrast() {
    return Vectors.tabulate(columns, j -> whitenedContrast[j][0]);
  }

  /** c'(X'WX)⁻¹c, where the estimate is c'β. */
  public final double[] bread() {
    return bread;
  }

  public final double[] residualDf() {
    return residualDf;
  }
}
