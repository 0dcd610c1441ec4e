package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * The weighted cross products of rows that hold free terms, then covariates, then the outcome. Each
 * lane has one training set, as the sums of all sets less those of what is left out.
 */
final class CrossProducts {
  /** A free term of which the earlier ones leave less than this share is dropped. */
  private static final double ALIASED = 1e-9;

  final int covariates;

  /** The rows, less any terms fitted to them. */
  final double[] df;

  /** A sum of squares below this is rounding error. */
  final double[] floor;

  private final Sums.Part part;
  private final int free;

  /** The packed lower triangle. */
  private final double[][] values;

  private final double[][] leastPivots;

  /** By covariate and last the outcome, the products with each of those. */
  private final double[][][] rows;

  private final double[] inversePivot;
  private final double[] scratch;

  CrossProducts(Sums.Part part, int covariates, Workspace workspace) {
    this.part = part;
    this.covariates = covariates;
    free = part.free;
    values = workspace.take(part.df - part.first);
    leastPivots = workspace.take(free);
    df = workspace.take();
    floor = workspace.take();
    inversePivot = workspace.take();
    scratch = workspace.take();
    rows = new double[covariates + 1][covariates + 1][];
    for (int i = 0; i <= covariates; i++) {
      for (int j = 0; j <= i; j++) {
        rows[i][j] = values[LaneCholesky.packed(free + i, free + j)];
        rows[j][i] = rows[i][j];
      }
    }
  }

  void load(int lane, double[] total, double[] leftOut) {
    int first = part.first;
    for (int k = 0; k < values.length; k++) {
      values[k][lane] = total[first + k] - leftOut[first + k];
    }
    df[lane] = total[part.df] - leftOut[part.df];
    floor[lane] = 1e-12 * total[part.df - 1] + 1e-200;
    for (int term = 0; term < free; term++) {
      leastPivots[term][lane] = ALIASED * total[first + LaneCholesky.packed(term, term)];
    }
  }

  void repeatInto(int lane) {
    for (double[][] group : new double[][][] {values, leastPivots, {df, floor}}) {
      for (int k = 0; k < group.length && lane < df.length; k++) {
        Arrays.fill(group[k], lane, df.length, group[k][0]);
      }
    }
  }

  /** Takes the free terms out of the rest, once every lane is loaded. */
  void fitFreeTerms() {
    for (int term = 0; term < free; term++) {
      double[] pivot = values[LaneCholesky.packed(term, term)];
      for (int lane = 0; lane < df.length; lane++) {
        boolean fitted = pivot[lane] > leastPivots[term][lane];
        inversePivot[lane] = fitted ? 1 / pivot[lane] : 0;
        df[lane] -= fitted ? 1 : 0;
      }
      for (int i = term + 1; i <= free + covariates; i++) {
        Lanes.multiply(values[LaneCholesky.packed(i, term)], inversePivot, scratch);
        for (int j = term + 1; j <= i; j++) {
          Lanes.subtractProduct(
              scratch, values[LaneCholesky.packed(j, term)], values[LaneCholesky.packed(i, j)]);
        }
      }
    }
  }

  /** Covariates count from 0, and the outcome follows them. */
  double[] get(int first, int second) {
    return rows[first][second];
  }

  /** The outcome's product with each covariate and then with itself. */
  double[][] outcomeProducts() {
    return rows[covariates];
  }

  /** The same for the residuals y − x'b. */
  void residualProducts(double[][] slopes, double[][] out) {
    for (int i = 0; i <= covariates; i++) {
      Lanes.subtractDot(
          rows[covariates][i], rows[i], slopes, covariates, i < covariates ? out[i] : scratch);
    }
    Lanes.subtractDot(scratch, out, slopes, covariates, out[covariates]);
  }

  /** The share of the outcome's squares that residuals with these {@code squares} keep, up to 1. */
  double unexplained(double[] squares, int lane) {
    double total = rows[covariates][covariates][lane];
    return total > floor[lane] ? Math.max(0, Math.min(1, squares[lane] / total)) : 1;
  }
}
