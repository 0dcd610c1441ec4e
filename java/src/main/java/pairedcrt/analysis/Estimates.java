package pairedcrt.analysis;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.ChiSquaredDistribution;
import org.apache.commons.statistics.distribution.FDistribution;
import org.ejml.data.DMatrixRMaj;
import pairedcrt.base.Results;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/** Several estimates with their covariance. */
public final class Estimates {
  private final double[] values;
  private final double[][] covariance;

  public Estimates(double[] values, double[][] covariance) {
    this.values = values;
    this.covariance = covariance;
  }

  public static Estimates of(List<Estimate> estimates) {
    return of(
        Vectors.tabulate(estimates.size(), k -> estimates.get(k).value()),
        (i, j) -> estimates.get(i).covariance(estimates.get(j)));
  }

  static Estimates of(double[] values, ToDoubleBiFunction<Integer, Integer> between) {
    double[][] covariance = new double[values.length][values.length];
    for (int i = 0; i < covariance.length; i++) {
      for (int j = 0; j <= i; j++) {
        covariance[i][j] = between.applyAsDouble(i, j);
        covariance[j][i] = covariance[i][j];
      }
    }
    return new Estimates(values, covariance);
  }

  public int count() {
    return values.length;
  }

  public double value(int k) {
    return values[k];
  }

  public double error(int k) {
    return Math.sqrt(Math.max(0, covariance[k][k]));
  }

  public Results describe(Results results) {
    return results
        .add("estimate", values)
        .add("std_error", Vectors.tabulate(count(), this::error))
        .add("covariance", Arrays.stream(covariance).flatMapToDouble(Arrays::stream).toArray());
  }

  /**
   * The eigendecomposition of the correlations, in which an estimate without variance is left out.
   */
  SymmetricEigen correlations() {
    DMatrixRMaj matrix = new DMatrixRMaj(count(), count());
    for (int i = 0; i < count(); i++) {
      for (int j = 0; j < count(); j++) {
        matrix.set(i, j, error(i) * error(j) > 0 ? covariance[i][j] / (error(i) * error(j)) : 0);
      }
    }
    return new SymmetricEigen(matrix);
  }

  /**
   * The Wald test that all are 0, with Hotelling's scaling: for q estimates whose covariance has ν
   * df, (ν − q + 1)/(ν·q)·T² is F(q, ν − q + 1). There is no test, but NaN, where q is 0 or above
   * ν, or an error is unknown.
   */
  public Results wald(double df) {
    double[][] whitener = correlations().whitener();
    double[] standardized = Vectors.tabulate(count(), k -> error(k) > 0 ? values[k] / error(k) : 0);
    double[] whitened =
        Vectors.tabulate(whitener.length, k -> Vectors.dot(whitener[k], standardized));
    int rank =
        IntStream.range(0, count()).anyMatch(k -> Double.isNaN(error(k))) ? 0 : whitener.length;
    double left = df - Math.max(rank, 1) + 1;
    // The margin lets df that are whole but for rounding count as whole.
    boolean testable = rank > 0 && (rank == 1 || left > 1 - 1e-9);
    double statistic =
        testable ? Vectors.dot(whitened, whitened) / rank * (1 - (rank - 1) / df) : Double.NaN;
    return new Results()
        .add("statistic", statistic)
        .add("df", rank, testable ? left : df)
        .add("p_value", testable ? upperTail(statistic, rank, left) : Double.NaN);
  }

  /** Of the F distribution, whose second df may be infinite. */
  static double upperTail(double statistic, int first, double second) {
    return Double.isInfinite(second)
        ? ChiSquaredDistribution.of(first).survivalProbability(statistic * first)
        : FDistribution.of(first, second).survivalProbability(statistic);
  }
}
