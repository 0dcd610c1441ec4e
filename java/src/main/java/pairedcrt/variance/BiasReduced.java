package pairedcrt.variance;

import java.util.Arrays;
import java.util.List;
import pairedcrt.estimator.LinearFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * CR2, clustered by set, with Satterthwaite's df (Pustejovsky and Tipton 2018) under a working
 * model of independent errors with equal variance.
 *
 * <p>Take the unweighted predictors u in coordinates where X'WX = I, and Q = Σw²uu'. A set's block
 * of (I − H)(I − H)' is B = I − uu'W − Wuu' + uQu'. With l its loadings, g = B^(−1/2)·l and its
 * term is g'r. The df are (tr P)²/ΣP², where P[i][j] = δ·g'g + a[i]'c[j] + c[i]'a[j] for a = u'g
 * and c = Qa/2 − u'Wg. Sums of aa', ac' and cc' give ΣP² without building P.
 */
public final class BiasReduced implements Variance {
  private final LinearFit fit;
  private final int columns;
  private final double[][][] q;
  private final double[][][] aa;
  private final double[][][] ac;
  private final double[][][] cc;
  private final double[][][] u;

  /** For each row, Qu/2 − w·u, so that B = I + uh' + hu' and c = h'g. */
  private final double[][][] h;

  private final double[][][] block;
  private final double[][] loadings;
  private final double[][] g;
  private final double[][] a;
  private final double[][] c;
  private final double[] trace;
  private final double[] diagonalExcess;
  private final double[] first;
  private final double[] second;

  public BiasReduced(LinearFit fit, Workspace workspace) {
    this.fit = fit;
    columns = fit.columns();
    int most = fit.trial().sets().largest();
    q = workspace.take(columns, columns);
    aa = workspace.take(columns, columns);
    ac = workspace.take(columns, columns);
    cc = workspace.take(columns, columns);
    u = workspace.take(most, columns);
    h = workspace.take(most, columns);
    block = workspace.takeTriangle(most);
    loadings = workspace.take(most);
    g = workspace.take(most);
    a = workspace.take(columns);
    c = workspace.take(columns);
    trace = workspace.take();
    diagonalExcess = workspace.take();
    first = workspace.take();
    second = workspace.take();
  }

  @Override
  public void start() {
    for (double[][][] matrix : List.of(q, aa, ac, cc)) {
      Arrays.stream(matrix).flatMap(Arrays::stream).forEach(entry -> Lanes.fill(0, entry));
    }
    Lanes.fill(0, trace);
    Lanes.fill(0, diagonalExcess);
    for (int set = 0; set < fit.trial().sets().count(); set++) {
      fit.visit(set);
      for (int row = 0; row < fit.rows(); row++) {
        fit.whitenedRow(row, a);
        for (double[] value : a) {
          Lanes.divide(value, fit.unscale(row), value);
        }
        addOuterProduct(a, a, q);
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
      for (int other = 0; other <= row; other++) {
        Lanes.dot(u[row], h[other], columns, first);
        Lanes.dot(h[row], u[other], columns, second);
        Lanes.affine(1, first, row == other ? 1 : 0, block[row][other]);
        Lanes.addScaled(1, second, block[row][other]);
      }
    }
    InverseRoot.apply(block, loadings, rows, fit.activeLanes(), g);
    Lanes.fill(0, out[0]);
    for (int row = 0; row < rows; row++) {
      Lanes.multiply(fit.residual(row), fit.unscale(row), first);
      Lanes.addProduct(g[row], first, out[0]);
    }
    accumulateDf(rows);
    return 1;
  }

  private void loadRow(int row) {
    double[] unscale = fit.unscale(row);
    Lanes.divide(fit.loading(row), unscale, loadings[row]);
    fit.whitenedRow(row, a);
    for (int j = 0; j < columns; j++) {
      Lanes.multiply(a[j], unscale, u[row][j]);
    }
    for (int j = 0; j < columns; j++) {
      Lanes.dot(q[j], u[row], columns, first);
      Lanes.divide(a[j], unscale, second);
      Lanes.affine(0.5, first, 0, first);
      Lanes.subtract(first, second, h[row][j]);
    }
  }

  private void accumulateDf(int rows) {
    for (int j = 0; j < columns; j++) {
      Lanes.fill(0, a[j]);
      Lanes.fill(0, c[j]);
      for (int row = 0; row < rows; row++) {
        Lanes.addProduct(u[row][j], g[row], a[j]);
        Lanes.addProduct(h[row][j], g[row], c[j]);
      }
    }
    addOuterProduct(a, a, aa);
    addOuterProduct(a, c, ac);
    addOuterProduct(c, c, cc);
    Lanes.dot(g, g, rows, first);
    Lanes.dot(a, c, columns, second);
    Lanes.addScaled(1, first, trace);
    Lanes.addScaled(2, second, trace);
    Lanes.addProduct(first, first, diagonalExcess);
    Lanes.addProduct(4, first, second, diagonalExcess);
  }

  @Override
  public void finish(double[] sum, double[] df) {
    Lanes.copy(diagonalExcess, first);
    for (int i = 0; i < columns; i++) {
      for (int j = 0; j < columns; j++) {
        Lanes.addProduct(2, aa[i][j], cc[i][j], first);
        Lanes.addProduct(2, ac[i][j], ac[j][i], first);
      }
    }
    Lanes.multiply(trace, trace, df);
    Lanes.divide(df, first, df);
  }
}
