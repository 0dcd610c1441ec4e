package pairedcrt.learner.auto;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;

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

  /**
   * The power on a start's evidence. Real clusters have heavier tails than the normal model, which
   * would let one or two of them choose the start.
   */
  private static final double TEMPERING = 0.5;

  private final int covariates;
  private final double[] variances;
  private final int[] columns;
  private final List<PenalizedFit> inAll = new ArrayList<>();
  private final Posterior corrections;
  private final double[] scratch;

  /**
   * By strength and column, the log prior of a correction in that one, less the price of its slope.
   */
  private final double[][] oneOffsets;

  /**
   * {@code variances} are the covariates' in this regression, and 0 for those that do not vary
   * there.
   */
  ClusterSlopes(double[] variances) {
    this.variances = variances;
    covariates = variances.length;
    columns = IntStream.range(0, covariates).filter(j -> variances[j] > 0).toArray();
    for (double strength : STRENGTHS) {
      inAll.add(
          new PenalizedFit(
              columns,
              Vectors.scaled(columns.length / strength, Vectors.pick(variances, columns))));
    }
    corrections = new Posterior(covariates);
    scratch = new double[covariates];
    oneOffsets = new double[STRENGTHS.length][covariates];
  }

  /** The first of the {@code starts} is 0. */
  Slopes of(CrossProducts products, List<Slopes> starts) {
    double one = Math.log(ONE / STRENGTHS.length / columns.length);
    for (int k = 0; k < STRENGTHS.length; k++) {
      inAll.get(k).train(products);
      for (int j : columns) {
        oneOffsets[k][j] =
            one - Math.log(1 + Math.max(0, products.get(j, j)) * STRENGTHS[k] / variances[j]) / 2;
      }
    }
    Posterior posterior = new Posterior(covariates + 2);
    for (int k = 0; k < starts.size(); k++) {
      Slopes start = starts.get(k);
      double uncorrected = correct(products, start.values);
      double evidence = corrections.logEvidence();
      double[] candidate = Arrays.copyOf(corrections.mean(), covariates + 2);
      for (int j = 0; j < covariates; j++) {
        candidate[j] += start.values[j];
      }
      candidate[covariates] = start.unadjusted * Math.exp(uncorrected - evidence);
      candidate[covariates + 1] = start.individuals;
      posterior.add(TEMPERING * evidence + (k == 0 ? Math.log(FROM_ZERO) : 0), candidate);
    }
    double[] mean = posterior.mean();
    return new Slopes(Arrays.copyOf(mean, covariates), mean[covariates], mean[covariates + 1]);
  }

  /** Fills {@link #corrections}, and returns the log weight of making none. */
  private double correct(CrossProducts products, double[] start) {
    double[] residual = products.residualProducts(start);
    double uncorrected = Math.log(NONE) + products.logLikelihood(residual[covariates]);
    corrections.clear();
    Arrays.fill(scratch, 0);
    corrections.add(uncorrected, scratch);
    for (int k = 0; k < STRENGTHS.length && columns.length > 0; k++) {
      for (int j : columns) {
        double slope = residual[j] / (products.get(j, j) + variances[j] / STRENGTHS[k]);
        corrections.add(
            oneOffsets[k][j] + products.logLikelihood(residual[covariates] - slope * residual[j]),
            j,
            slope);
      }
      corrections.add(
          Math.log(ALL / STRENGTHS.length) + inAll.get(k).solve(residual, scratch), scratch);
    }
    return uncorrected;
  }
}
