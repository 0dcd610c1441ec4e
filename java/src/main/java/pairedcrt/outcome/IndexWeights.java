package pairedcrt.outcome;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/**
 * The weights of an index of outcomes, from the control individuals. They sum to 1, and are equal
 * (Kling, Liebman and Katz, 2007), or in proportion to the row sums of the inverse of the
 * correlation matrix (Anderson, 2008). A correlation uses those who have both outcomes.
 */
public final class IndexWeights {
  private static final double LEAST_OWN_SHARE = 0.02;

  private IndexWeights() {}

  /** An outcome's {@code factor} is its sign times its weight, over its standard deviation. */
  public static Results of(Inputs inputs) {
    double[] people = inputs.numbers("weight");
    double[] sign = inputs.numbers("sign");
    String kind = inputs.text("weights");
    Refusal.unless(
        people.length > 0
            && sign.length > 0
            && inputs.any("outcomes").length == (long) people.length * sign.length
            && Arrays.stream(people).allMatch(own -> own > 0)
            && Arrays.stream(sign).allMatch(own -> Math.abs(own) == 1),
        "Give each person a positive weight and a value of each outcome, and each outcome a sign of 1 or -1.");
    Refusal.unless(
        kind.equals("equal") || kind.equals("inverse_covariance"),
        "Ask for equal or inverse_covariance weights.");
    double[][] outcomes = Vectors.columns(inputs.any("outcomes"), people.length);
    double[] sd =
        Vectors.tabulate(
            sign.length, k -> Math.sqrt(covariances(outcomes[k], outcomes[k], people)[0]));
    int[] flat = IntStream.range(0, sd.length).filter(k -> !(sd[k] > 0)).toArray();
    if (flat.length > 0) {
      throw new Refusal(
          "value",
          "The controls do not vary in {items}, so there is no standard deviation to divide by. Leave it out of the index.",
          flat);
    }
    double[] shares =
        kind.equals("equal")
            ? Vectors.tabulate(sd.length, k -> 1)
            : inverseRowSums(outcomes, sign, people);
    double[] weight = Vectors.scaled(1 / Vectors.sum(shares), shares);
    return new Results()
        .add("sd", sd)
        .add("weight", weight)
        .add("factor", Vectors.tabulate(sd.length, k -> sign[k] * weight[k] / sd[k]));
  }

  private static double[] inverseRowSums(double[][] outcomes, double[] sign, double[] people) {
    int count = sign.length;
    DMatrixRMaj correlation = new DMatrixRMaj(count, count);
    for (int j = 0; j < count; j++) {
      for (int k = 0; k <= j; k++) {
        double[] both = covariances(outcomes[j], outcomes[k], people);
        double value = sign[j] * sign[k] * both[2] / Math.sqrt(both[0] * both[1]);
        correlation.set(j, k, value);
        correlation.set(k, j, value);
      }
      // An exact total must leave a factor too, so that its parts can be named.
      correlation.add(j, j, 1e-12);
    }
    // The factor replaces the matrix. Its diagonal is what is new in each outcome.
    if (!new CholeskyDecompositionInner_DDRM(true).decompose(correlation)
        || !IntStream.range(0, count).allMatch(k -> correlation.get(k, k) > 0)) {
      throw new Refusal(
          "value",
          "The outcomes' correlations have no inverse: too few controls have both of some two. Leave an outcome out, or use equal weights.");
    }
    int[] repeated =
        IntStream.range(0, count).filter(k -> ownShare(correlation, k) < LEAST_OWN_SHARE).toArray();
    if (repeated.length > 0) {
      throw new Refusal(
          "value",
          "The outcomes {items} repeat each other, as parts and their total do, so inverse-covariance weights would follow the noise between them. Leave one out, or use equal weights.",
          repeated);
    }
    double[] sums = Vectors.tabulate(count, k -> 1);
    TriangularSolver_DDRM.solveL(correlation.data, sums, count);
    TriangularSolver_DDRM.solveTranL(correlation.data, sums, count);
    return sums;
  }

  /** The share of an outcome's variance that the others leave, from the Cholesky factor. */
  private static double ownShare(DMatrixRMaj factor, int outcome) {
    double[] column = Vectors.tabulate(factor.numRows, k -> k == outcome ? 1 : 0);
    TriangularSolver_DDRM.solveL(factor.data, column, column.length);
    return 1 / Vectors.dot(column, column);
  }

  /** The two variances and the covariance. The divisor Σw − Σw²/Σw is n − 1 for equal weights. */
  private static double[] covariances(double[] first, double[] second, double[] people) {
    int[] known =
        IntStream.range(0, people.length)
            .filter(k -> !Double.isNaN(first[k] + second[k]))
            .toArray();
    double[] weights = Vectors.pick(people, known);
    double[] x = scaledDeviations(Vectors.pick(first, known), weights);
    double[] y = scaledDeviations(Vectors.pick(second, known), weights);
    double divisor = Vectors.sum(weights) - Vectors.dot(weights, weights) / Vectors.sum(weights);
    return new double[] {
      Vectors.dot(x, x) / divisor, Vectors.dot(y, y) / divisor, Vectors.dot(x, y) / divisor
    };
  }

  /** Measuring from one of the values keeps a constant's deviations exactly 0. */
  private static double[] scaledDeviations(double[] values, double[] weights) {
    double[] gaps = Vectors.tabulate(values.length, k -> values[k] - values[0]);
    double mean = Vectors.dot(weights, gaps) / Vectors.sum(weights);
    return Vectors.tabulate(gaps.length, k -> Math.sqrt(weights[k]) * (gaps[k] - mean));
  }
}
