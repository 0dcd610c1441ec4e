package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;

/**
 * The slopes of one regression of clusters, averaged over many candidates by posterior probability.
 * A candidate is some starting slopes, and a correction to them: none, in one covariate, or in all.
 */
final class ClusterSlopes {
  /** The prior variances of a correction, over the error's. */
  private static final double[] STRENGTHS = {0.1, 1, 10};

  /** Prior probabilities of the kinds of correction. */
  private static final double NONE = 0.8;

  private static final double ONE = 0.1;
  private static final double ALL = 0.1;

  /** The prior weight of starting from 0, against 1 for any other start. */
  private static final double FROM_ZERO = 2;

  private final CrossProducts products;
  private final double[] variances;
  private final int[] columns;

  /**
   * A start's candidates are: no correction, and for each strength one in each column and in all.
   */
  private final int perStart;

  private final PenalizedFit inAll;
  private final Posterior posterior;

  /** By start, the products of what it leaves of the outcome. */
  private final double[][][] residuals;

  /**
   * By start, strength, and column: the corrections in that column alone, and then those in all.
   */
  private final double[][][][] corrections;

  private final double[] penalized;
  private final double[] evidence;
  private final double[] share;
  private final double[] total;
  private final double[] zeros;
  private final Slopes slopes;

  /**
   * {@code variances} are the covariates' in this regression, and 0 for those that do not vary
   * there. The count of {@code starts} includes that from 0.
   */
  ClusterSlopes(CrossProducts products, double[] variances, int starts, Workspace workspace) {
    this.products = products;
    this.variances = variances;
    columns = IntStream.range(0, variances.length).filter(j -> variances[j] > 0).toArray();
    int strengths = columns.length > 0 ? STRENGTHS.length : 0;
    perStart = 1 + strengths * (columns.length + 1);
    inAll = new PenalizedFit(products, columns, workspace);
    posterior = new Posterior(starts * perStart, columns.length, workspace);
    residuals = new double[starts][][];
    Arrays.setAll(
        residuals,
        start -> start == 0 ? products.outcomeProducts() : workspace.take(variances.length + 1));
    corrections = new double[starts][][][];
    Arrays.setAll(corrections, start -> workspace.take(2 * strengths, columns.length));
    penalized = workspace.take();
    evidence = workspace.take();
    share = workspace.take();
    total = workspace.take();
    zeros = new double[workspace.lanes()];
    slopes = new Slopes(variances.length, workspace);
  }

  /** {@code starts} are those after 0. */
  Slopes find(List<Slopes> starts) {
    Lanes.fill(NONE, posterior.weights[0]);
    posterior.asFactor(posterior.weights[0]);
    for (int start = 0; start < residuals.length; start++) {
      if (start > 0) {
        products.residualProducts(starts.get(start - 1).values, residuals[start]);
      }
      Lanes.copy(residuals[start][variances.length], posterior.squares[start * perStart]);
    }
    for (int strength = 0; strength < corrections[0].length / 2; strength++) {
      correct(strength);
    }
    for (int k = perStart; k < posterior.weights.length; k++) {
      Lanes.copy(posterior.weights[k % perStart], posterior.weights[k]);
    }
    posterior.weigh(products);
    slopes.clear();
    Lanes.fill(0, total);
    for (int start = 0; start < residuals.length; start++) {
      average(start, starts);
    }
    slopes.divideBy(total);
    return slopes;
  }

  /**
   * Fills every start's corrections of one strength with their squares, and the first's factors.
   */
  private void correct(int strength) {
    int first = 1 + strength * (columns.length + 1);
    for (int i = 0; i < columns.length; i++) {
      int j = columns[i];
      double precision = variances[j] / STRENGTHS[strength];
      Lanes.greater(products.get(j, j), zeros, penalized);
      Lanes.affine(1, penalized, precision, penalized);
      double[] factor = posterior.weights[first + i];
      Lanes.inverseRoot(penalized, share);
      Lanes.affine(
          ONE / STRENGTHS.length / columns.length * Math.sqrt(precision), share, 0, factor);
      posterior.asFactor(factor);
      Lanes.multiply(share, share, share);
      for (int start = 0; start < residuals.length; start++) {
        double[] slope = corrections[start][2 * strength][i];
        Lanes.multiply(residuals[start][j], share, slope);
        Lanes.lessProduct(
            residuals[start][variances.length],
            slope,
            residuals[start][j],
            posterior.squares[start * perStart + first + i]);
      }
    }
    int ofAll = first + columns.length;
    inAll.train(
        Vectors.tabulate(
            columns.length, i -> columns.length / STRENGTHS[strength] * variances[columns[i]]),
        ALL / STRENGTHS.length,
        posterior,
        posterior.weights[ofAll]);
    for (int start = 0; start < residuals.length; start++) {
      inAll.solve(
          residuals[start],
          corrections[start][2 * strength + 1],
          posterior.squares[start * perStart + ofAll]);
    }
  }

  /**
   * Adds a start with its mean correction, weighted by the square root of its evidence. Real
   * clusters have heavier tails than the normal model, which would let one or two choose the start.
   */
  private void average(int start, List<Slopes> starts) {
    double[][] weights =
        Arrays.copyOfRange(posterior.weights, start * perStart, (start + 1) * perStart);
    Lanes.fill(Double.MIN_NORMAL, evidence);
    for (double[] weight : weights) {
      Lanes.addScaled(1, weight, evidence);
    }
    Lanes.inverseRoot(evidence, share);
    Lanes.affine(start == 0 ? FROM_ZERO : 1, share, 0, share);
    for (int i = 0; i < columns.length; i++) {
      Lanes.fill(0, penalized);
      for (int strength = 0; strength < STRENGTHS.length; strength++) {
        int first = 1 + strength * (columns.length + 1);
        Lanes.addProduct(weights[first + i], corrections[start][2 * strength][i], penalized);
        Lanes.addProduct(
            weights[first + columns.length], corrections[start][2 * strength + 1][i], penalized);
      }
      Lanes.addProduct(share, penalized, slopes.values[columns[i]]);
    }
    Lanes.multiply(evidence, share, evidence);
    Lanes.addScaled(1, evidence, total);
    Lanes.multiply(weights[0], share, share);
    if (start == 0) {
      Lanes.addScaled(1, share, slopes.unadjusted);
      return;
    }
    Slopes from = starts.get(start - 1);
    for (int j = 0; j < variances.length; j++) {
      Lanes.addProduct(evidence, from.values[j], slopes.values[j]);
    }
    Lanes.addProduct(share, from.unadjusted, slopes.unadjusted);
    Lanes.addProduct(evidence, from.individuals, slopes.individuals);
  }
}
