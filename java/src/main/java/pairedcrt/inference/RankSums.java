package pairedcrt.inference;

import java.util.function.DoubleUnaryOperator;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Residuals;
import pairedcrt.trial.People;

/**
 * The statistic of Small, Ten Have and Rosenbaum (2008), as scores for the clusters: in each set of
 * n individuals, Σ sign(e_j − e_k)/(n + 1) over the treated j and the controls k.
 */
final class RankSums {
  private RankSums() {}

  /** The e are the outcomes with the effect removed, less their regression on any covariates. */
  static double[] scores(
      People people, int outcome, int clusters, DoubleUnaryOperator removeEffect) {
    double[] observed = people.outcomes(outcome);
    double[] untreated =
        Vectors.tabulate(
            observed.length,
            k -> people.arm(k) == 0 ? observed[k] : removeEffect.applyAsDouble(observed[k]));
    double[] residuals = Residuals.of(untreated, people.covariates());
    double tolerance = 1e-12 * Vectors.largestMagnitude(untreated);
    double[] scores = new double[clusters];
    for (int[] members : people.bySet()) {
      double[] ranks = Vectors.midranks(Vectors.pick(residuals, members), tolerance);
      for (int k = 0; k < members.length; k++) {
        // Comparisons within an arm cancel, so a person's signs are those against the whole set.
        scores[people.cluster(members[k])] += 2 * ranks[k] / (members.length + 1) - 1;
      }
    }
    return scores;
  }
}
