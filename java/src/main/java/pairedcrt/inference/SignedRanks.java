package pairedcrt.inference;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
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
    double[] values = trial.covariates().isEmpty() ? trial.outcomes(false) : residuals(trial);
    double floor = trial.roundingFloor();
    scores = new double[values.length];
    double[] ranges = new double[sets.count()];
    for (int set = 0; set < ranges.length; set++) {
      double[] own = Arrays.copyOfRange(values, sets.first(set), sets.first(set) + sets.size(set));
      System.arraycopy(midranks(own, floor), 0, scores, sets.first(set), own.length);
      Arrays.sort(own);
      ranges[set] = own[own.length - 1] - own[0];
    }
    // Sets without a difference are left out of the ranking, as in wilcox.test.
    long zeros = Arrays.stream(ranges).filter(range -> range <= floor).count();
    double[] setRanks = midranks(ranges, floor);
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

  private static double[] residuals(Trial trial) {
    List<Covariate> covariates = trial.covariates();
    double[] outcomes = trial.outcomes(false);
    IntFunction<double[]> row =
        cluster ->
            Vectors.tabulate(
                covariates.size() + 2,
                j ->
                    j == 0
                        ? 1
                        : j > covariates.size()
                            ? outcomes[cluster]
                            : covariates.get(j - 1).values()[cluster]);
    RowQr qr = new RowQr(covariates.size() + 1, 1);
    for (int cluster = 0; cluster < outcomes.length; cluster++) {
      qr.add(row.apply(cluster), 0);
    }
    qr.finish(new double[covariates.size() + 1]);
    double[] beta = qr.coefficients(0);
    return Vectors.tabulate(
        outcomes.length, cluster -> outcomes[cluster] - Vectors.dot(beta, row.apply(cluster)));
  }

  private static double[] midranks(double[] values, double tolerance) {
    int[] order = Vectors.order(values);
    double[] ranks = new double[values.length];
    int start = 0;
    while (start < order.length) {
      int end = start + 1;
      while (end < order.length && values[order[end]] - values[order[start]] <= tolerance) {
        end++;
      }
      for (int k = start; k < end; k++) {
        ranks[order[k]] = (start + 1 + end) / 2.0;
      }
      start = end;
    }
    return ranks;
  }

  /** What to add to the statistic to get Wilcoxon's V. */
  double expected() {
    return expected;
  }

  Statistic statistic(Trial trial, Workspace workspace) {
    return new ScoreStatistic(trial, new double[][] {scores}, false, workspace);
  }

  /** The Hodges-Lehmann estimate: the middle of the effects at which the statistic crosses 0. */
  static double hodgesLehmann(Trial trial, double start, double scale) {
    DoubleUnaryOperator statistic =
        effect -> {
          Trial adjusted = trial.withoutEffect(effect);
          return new SignedRanks(adjusted)
              .statistic(adjusted, new Workspace(1))
              .evaluate(new Assignments(trial.sets(), 1))[0];
        };
    double lower =
        Boundary.find(effect -> statistic.applyAsDouble(effect) > 0, start, scale, Boundary.EXACT);
    double upper =
        Boundary.find(effect -> statistic.applyAsDouble(effect) < 0, start, -scale, Boundary.EXACT);
    return (lower + upper) / 2;
  }
}
