package pairedcrt.learner.auto;

import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.WithinClusters;

/**
 * What no assignment changes: the standardized covariates, their spreads, and the clusters'
 * weights.
 */
final class Baseline {
  /** A covariate whose spread is below this share of its size does not vary. */
  private static final double CONSTANT = 1e-9;

  final int count;

  /** By cluster. */
  final double[][] covariates;

  /** By set, the plain mean over its clusters that are not empty. */
  final double[][] setMeans;

  /** What each covariate was multiplied by. */
  final double[] scales;

  /** For each cluster 1, or 0 if it is empty. */
  final double[] present;

  /**
   * Each cluster's precision, if its own level and its individuals' noise are equally large at the
   * mean size. That is never far from the best weight, whichever of the two is really the larger.
   */
  final double[] weights;

  final double[] varianceWithinSets;
  final double[] varianceBetweenSets;
  final double[] varianceWithinClusters;

  Baseline(Trial trial) {
    Sets sets = trial.sets();
    WithinClusters within = trial.within();
    count = trial.covariates().size();
    present = Vectors.tabulate(sets.clusters(), cluster -> Math.signum(trial.sizes()[cluster]));
    double[] shares = Vectors.scaled(1 / Vectors.sum(within.counts()), within.counts());
    double meanShare = 1 / Vectors.sum(present);
    weights = Vectors.tabulate(shares.length, k -> 2 * shares[k] / (shares[k] + meanShare));
    covariates = new double[sets.clusters()][count];
    setMeans = new double[sets.count()][count];
    scales = new double[count];
    varianceWithinSets = new double[count];
    varianceBetweenSets = new double[count];
    varianceWithinClusters = new double[count];
    for (int j = 0; j < count; j++) {
      standardize(trial, j, shares);
      splitVariance(sets, j);
    }
  }

  private void standardize(Trial trial, int j, double[] shares) {
    double[] values = trial.covariates().get(j).values();
    double mean = Vectors.dot(shares, values);
    double inside = 0;
    for (int set = 0; trial.within().hasProducts() && set < trial.sets().count(); set++) {
      inside += trial.within().covariateProduct(set, j, j);
    }
    inside /= Vectors.sum(trial.within().counts());
    double variance =
        inside
            + Vectors.dot(
                shares,
                Vectors.tabulate(values.length, k -> (values[k] - mean) * (values[k] - mean)));
    scales[j] = Math.sqrt(variance) > CONSTANT * Math.abs(mean) ? 1 / Math.sqrt(variance) : 0;
    varianceWithinClusters[j] = orZero(inside * scales[j] * scales[j]);
    for (int cluster = 0; cluster < values.length; cluster++) {
      covariates[cluster][j] = (values[cluster] - mean) * scales[j];
    }
  }

  private void splitVariance(Sets sets, int j) {
    double[] values =
        Vectors.tabulate(present.length, cluster -> present[cluster] * covariates[cluster][j]);
    double squares = 0;
    for (int set = 0; set < sets.count(); set++) {
      setMeans[set][j] = sets.sum(set, values) / sets.sum(set, present);
      for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
        squares += present[cluster] * Math.pow(values[cluster] - setMeans[set][j], 2);
      }
    }
    varianceWithinSets[j] = orZero(squares / Math.max(1, Vectors.sum(present) - sets.count()));
    varianceBetweenSets[j] =
        orZero(Vectors.variance(Vectors.tabulate(sets.count(), set -> setMeans[set][j])));
  }

  /** For a share of a standardized covariate's variance. */
  private static double orZero(double variance) {
    return variance > RowQr.TOLERANCE * RowQr.TOLERANCE ? variance : 0;
  }
}
