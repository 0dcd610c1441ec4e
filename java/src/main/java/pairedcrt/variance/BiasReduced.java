package pairedcrt.variance;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import pairedcrt.estimator.LinearFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Sets;

/**
 * CR2, clustered by set, with Satterthwaite's df (Pustejovsky and Tipton 2018, sections 2.2 and
 * 3.1) under a working model of independent errors with equal variance.
 *
 * <p>Take the unweighted predictors u in coordinates where X'WX = I, and Q = Σw²uu'. With each
 * row's partner h = Qu/2 − w·u, a set's block of (I − H)(I − H)' is B = I + uh' + hu'. Its loadings
 * l are adjusted to g = B^(−1/2)·l, and its term is g'r.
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

  /** The set's a and c. */
  private final double[][] predictorSum;

  private final double[][] partnerSum;
  private final SatterthwaiteSums sums;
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
    sums = new SatterthwaiteSums(columns, workspace);
    whitened = workspace.take(columns);
    scratch = workspace.take();
    otherScratch = workspace.take();
  }

  @Override
  public void start() {
    SatterthwaiteSums.clear(squaredWeightProducts);
    sums.clear();
    for (int set = 0; set < fit.trial().sets().count(); set++) {
      fit.visit(set);
      for (int row = 0; row < fit.rows(); row++) {
        fit.whitenedRow(row, whitened);
        for (double[] value : whitened) {
          Lanes.divide(value, fit.unscale(row), value);
        }
        SatterthwaiteSums.addOuterProduct(whitened, whitened, squaredWeightProducts);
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
    sums.add(adjustedLoadings, rows, predictorSum, partnerSum);
  }

  @Override
  public void finish(double[] sum, double[] df) {
    sums.finish(df);
  }

  /** Two arms have one difference. With more, g, a and c are linear in the weights. */
  @Override
  public Degrees degrees(double df) {
    Sets sets = fit.trial().sets();
    if (sets.arms() == 2) {
      return Degrees.fixed(df);
    }
    double[][] table = new double[sets.arms()][];
    table[0] = Vectors.tabulate(sets.count() + 1, k -> k == 0 ? columns : sets.size(k - 1));
    for (int arm = 1; arm < sets.arms(); arm++) {
      fit.focus(sets.againstControl(arm));
      DoubleStream.Builder values = DoubleStream.builder();
      for (int set = 0; set < sets.count(); set++) {
        fit.visit(set);
        terms(set, new double[1][1]);
        Stream.of(Arrays.copyOf(adjustedLoadings, fit.rows()), predictorSum, partnerSum)
            .flatMap(Arrays::stream)
            .forEach(lanes -> values.add(lanes[0]));
      }
      table[arm] = values.build().toArray();
    }
    return Degrees.satterthwaite(table);
  }
}
