package pairedcrt.inference;

import java.util.Arrays;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Residuals;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Wilcoxon's signed ranks of the pairs' differences, as scores for the clusters.
 *
 * <p>A cluster scores its centred rank within the set times the rank of the set's range. That is
 * Quade's extension to larger sets, and for pairs the treated clusters' scores sum to V − E[V].
 */
final class SignedRanks {
  private final double[] scores;
  private final double expected;

  /** Ranks the outcomes of a trial with no effect, less their regression on any covariates. */
  SignedRanks(Trial trial) {
    Sets sets = trial.sets();
    if (trial.emptyClusters() > 0) {
      throw new Refusal(
          "empty_clusters",
          "Signed ranks need outcomes from every cluster. Use another statistic, or incomplete = \"drop\".");
    }
    double[] values =
        Residuals.of(
            trial.outcomes(false),
            trial.covariates().stream().map(Covariate::values).toArray(double[][]::new));
    double floor = trial.roundingFloor();
    scores = new double[values.length];
    double[] ranges = new double[sets.count()];
    for (int set = 0; set < ranges.length; set++) {
      double[] own = Arrays.copyOfRange(values, sets.first(set), sets.first(set) + sets.size(set));
      System.arraycopy(Vectors.midranks(own, floor), 0, scores, sets.first(set), own.length);
      Arrays.sort(own);
      ranges[set] = own[own.length - 1] - own[0];
    }
    // Sets without a difference are left out of the ranking, as in wilcox.test.
    long zeros = Arrays.stream(ranges).filter(range -> range <= floor).count();
    double[] setRanks = Vectors.midranks(ranges, floor);
    double total = 0;
    for (int set = 0; set < ranges.length; set++) {
      double rank = ranges[set] <= floor ? 0 : setRanks[set] - (double) zeros;
      total += rank;
      for (int cluster = sets.first(set); cluster < sets.first(set) + sets.size(set); cluster++) {
        scores[cluster] = rank * (scores[cluster] - (sets.size(set) + 1) / 2.0);
      }
    }
    expected = total / 2;
  }

  /** What to add to the statistic to get Wilcoxon's V. */
  double expected() {
    return expected;
  }

  double[] scores() {
    return scores;
  }
}
