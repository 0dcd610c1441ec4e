package pairedcrt.analysis;

import java.util.Arrays;
import org.apache.commons.statistics.distribution.ChiSquaredDistribution;
import org.apache.commons.statistics.distribution.FDistribution;
import org.ejml.data.DMatrixRMaj;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/**
 * A Wald test that subgroups have one effect. Groups that share sets are correlated through them.
 */
public final class Homogeneity {
  private Homogeneity() {}

  /** {@code influences} has a column for each group and a row for each set, with 0 where absent. */
  public static Results test(
      double[] estimates, double[] errors, double[] df, double[] influences) {
    int groups = estimates.length;
    if (groups < 2 || errors.length != groups || df.length != groups) {
      throw new Refusal(
          "argument", "Give an estimate, a standard error and df for each of two or more groups.");
    }
    double[][] covariance =
        Covariance.of(errors, Vectors.columns(influences, influences.length / groups));
    DMatrixRMaj ofContrasts = new DMatrixRMaj(groups - 1, groups - 1);
    for (int i = 1; i < groups; i++) {
      for (int j = 1; j < groups; j++) {
        ofContrasts.set(
            i - 1,
            j - 1,
            covariance[i][j] - covariance[i][0] - covariance[0][j] + covariance[0][0]);
      }
    }
    double[] contrasts = Vectors.tabulate(groups - 1, i -> estimates[i + 1] - estimates[0]);
    double[][] whitener = new SymmetricEigen(ofContrasts).whitener();
    if (whitener.length == 0) {
      throw new Refusal(
          "value",
          "The subgroups' differences have no variance, so they cannot be tested. Check the outcome and the groups.");
    }
    double[] whitened = Vectors.tabulate(whitener.length, k -> Vectors.dot(whitener[k], contrasts));
    double statistic = Vectors.dot(whitened, whitened) / whitener.length;
    double fewest = Arrays.stream(df).min().orElseThrow();
    double p =
        Double.isInfinite(fewest)
            ? ChiSquaredDistribution.of(whitener.length)
                .survivalProbability(statistic * whitener.length)
            : FDistribution.of(whitener.length, fewest).survivalProbability(statistic);
    return new Results()
        .add("statistic", statistic)
        .add("df", whitener.length, fewest)
        .add("p_value", p);
  }
}
