package pairedcrt.variance;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import pairedcrt.estimator.LinearFit;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;

/**
 * CR2, clustered by unit, with Satterthwaite's df (Pustejovsky and Tipton 2018, sections 2.2 and
 * 3.1) under a working model of independent errors with equal variance.
 *
 * <p>Take the unweighted predictors u in coordinates where X'WX = I, and Q = Σw²uu'. With each
 * row's partner h = Qu/2 − w·u, a unit's block of (I − H)(I − H)' is B = I + uh' + hu'. Its
 * loadings l are adjusted to g = B^(−1/2)·l, and its term is g'r.
 *
 * <p>Absorbed set effects keep that form. With ω a row's share of its set's weight, u gains a last
 * column of 1 that is the set's own. There h is Σω²/2 − ω, and elsewhere it gains Σω·w·u.
 */
public final class BiasReduced implements Variance {
  private final LinearFit fit;
  private final Sets sets;

  /** The model's, and those with the set's own. */
  private final int columns;

  private final int width;

  /** Q. */
  private final double[][][] squaredWeightProducts;

  /** By row of the unit: u, h, l and g. */
  private final double[][][] predictors;

  private final double[][][] partners;
  private final double[][] loadings;
  private final double[][] adjustedLoadings;

  /** The unit's a and c. */
  private final double[][] predictorSum;

  private final double[][] partnerSum;

  /** What the set's effect adds to each of its rows' partners. */
  private final double[][] ofSet;

  private final Optional<SlotSizes> slotSizes;
  private final SatterthwaiteSums sums;
  private final double[][] whitened;
  private final double[] scratch;
  private final double[] otherScratch;
  private Assignments batch;
  private double[][] sizes;
  private double setSize;

  public BiasReduced(LinearFit fit, Workspace workspace) {
    this.fit = fit;
    sets = fit.trial().sets();
    columns = fit.columns();
    width = columns + (fit.absorbsSets() ? 1 : 0);
    int most = sets.largestUnit();
    squaredWeightProducts = workspace.take(columns, columns);
    predictors = workspace.take(most, width);
    partners = workspace.take(most, width);
    loadings = workspace.take(most);
    adjustedLoadings = workspace.take(most);
    predictorSum = workspace.take(width);
    partnerSum = workspace.take(width);
    ofSet = workspace.take(width);
    slotSizes =
        fit.absorbsSets() ? Optional.of(new SlotSizes(fit.trial(), workspace)) : Optional.empty();
    sums = new SatterthwaiteSums(width, workspace);
    whitened = workspace.take(columns);
    scratch = workspace.take();
    otherScratch = workspace.take();
  }

  @Override
  public void start(Assignments newBatch) {
    batch = newBatch;
    SatterthwaiteSums.clear(squaredWeightProducts);
    sums.clear();
    for (int set = 0; set < sets.count(); set++) {
      fit.visit(set);
      for (int row = 0; row < fit.rows(); row++) {
        weighRow(row);
        SatterthwaiteSums.addOuterProduct(whitened, whitened, squaredWeightProducts);
      }
    }
  }

  /** Leaves w·u in {@link #whitened}. */
  private void weighRow(int row) {
    fit.whitenedRow(row, whitened);
    for (double[] value : whitened) {
      Lanes.divide(value, fit.unscale(row), value);
    }
  }

  @Override
  public int terms(int set, double[][] out) {
    turnTo(set);
    int rows = sets.size(set) / sets.units(set);
    for (int unit = 0; unit < sets.units(set); unit++) {
      adjust(unit * rows, rows);
      Lanes.fill(0, out[unit]);
      for (int row = 0; row < rows; row++) {
        Lanes.multiply(fit.residual(unit * rows + row), fit.unscale(unit * rows + row), scratch);
        Lanes.addProduct(adjustedLoadings[row], scratch, out[unit]);
      }
      sums.add(adjustedLoadings, rows, predictorSum, partnerSum);
    }
    if (fit.absorbsSets()) {
      sums.closeSet();
    }
    return sets.units(set);
  }

  private void turnTo(int set) {
    if (slotSizes.isEmpty()) {
      return;
    }
    sizes = slotSizes.get().of(batch, set);
    setSize = sets.sum(set, fit.trial().sizes());
    Arrays.stream(ofSet).forEach(lanes -> Lanes.fill(0, lanes));
    for (int row = 0; row < fit.rows(); row++) {
      weighRow(row);
      for (int j = 0; j < columns; j++) {
        Lanes.addProduct(1 / setSize, sizes[row], whitened[j], ofSet[j]);
      }
      Lanes.addProduct(0.5 / (setSize * setSize), sizes[row], sizes[row], ofSet[columns]);
    }
  }

  /** Finds g, a and c for the unit that has so many rows from the first on. */
  private void adjust(int first, int rows) {
    for (int row = 0; row < rows; row++) {
      loadRow(first + row, row);
    }
    for (int lane = 0; lane < fit.activeLanes(); lane++) {
      InverseRoot.apply(predictors, partners, loadings, rows, lane, adjustedLoadings);
    }
    for (int j = 0; j < width; j++) {
      Lanes.fill(0, predictorSum[j]);
      Lanes.fill(0, partnerSum[j]);
      for (int row = 0; row < rows; row++) {
        Lanes.addProduct(predictors[row][j], adjustedLoadings[row], predictorSum[j]);
        Lanes.addProduct(partners[row][j], adjustedLoadings[row], partnerSum[j]);
      }
    }
  }

  private void loadRow(int row, int place) {
    double[] unscale = fit.unscale(row);
    Lanes.divide(fit.loading(row), unscale, loadings[place]);
    fit.whitenedRow(row, whitened);
    for (int j = 0; j < columns; j++) {
      Lanes.multiply(whitened[j], unscale, predictors[place][j]);
    }
    for (int j = 0; j < columns; j++) {
      Lanes.dot(squaredWeightProducts[j], predictors[place], columns, scratch);
      Lanes.divide(whitened[j], unscale, otherScratch);
      Lanes.affine(0.5, scratch, 0, scratch);
      Lanes.subtract(scratch, otherScratch, partners[place][j]);
    }
    if (fit.absorbsSets()) {
      // An empty cluster is a row of zeros.
      double[] present = predictors[place][columns];
      Arrays.setAll(present, lane -> Math.signum(sizes[row][lane]));
      Lanes.affine(-1 / setSize, sizes[row], 0, partners[place][columns]);
      for (int j = 0; j < width; j++) {
        Lanes.addProduct(present, ofSet[j], partners[place][j]);
      }
    }
  }

  @Override
  public void finish(double[] sum, double[] df) {
    sums.finish(df);
  }

  /**
   * Two arms have one difference. With more, g, a and c are linear in the weights. In large sets an
   * arm's mean rests on its own clusters, and has fewer df than a difference.
   */
  @Override
  public Degrees degrees(double df) {
    int components = sets.hasLarge() && fit.hasMeans() ? sets.arms() : sets.arms() - 1;
    if (components == 1) {
      return Degrees.fixed(df);
    }
    double[][] table = new double[components + 1][];
    for (int k = 1; k <= components; k++) {
      fit.focus(sets.component(k % sets.arms()));
      DoubleStream.Builder shape = DoubleStream.builder().add(width);
      DoubleStream.Builder values = DoubleStream.builder();
      for (int set = 0; set < sets.count(); set++) {
        fit.visit(set);
        turnTo(set);
        int rows = sets.size(set) / sets.units(set);
        for (int unit = 0; unit < sets.units(set); unit++) {
          adjust(unit * rows, rows);
          shape.accept(rows);
          Stream.of(Arrays.copyOf(adjustedLoadings, rows), predictorSum, partnerSum)
              .flatMap(Arrays::stream)
              .forEach(lanes -> values.add(lanes[0]));
        }
        if (fit.absorbsSets()) {
          shape.accept(0);
        }
      }
      table[0] = shape.build().toArray();
      table[k] = values.build().toArray();
    }
    return Degrees.satterthwaite(table);
  }
}
