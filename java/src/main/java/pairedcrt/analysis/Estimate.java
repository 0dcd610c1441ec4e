package pairedcrt.analysis;

import java.util.Arrays;
import pairedcrt.linalg.Vectors;

/** One estimate, with its variance's terms and the set or cluster that each belongs to. */
public final class Estimate {
  private final double value;
  private final double error;
  private final double df;
  private final double[] direction;

  /** By id, and of length 1 unless all are 0. */
  private final double[] unitTerms;

  public Estimate(
      double value, double error, double df, double[] terms, int[] ids, double[] direction) {
    this(value, error, df, unitTerms(terms, ids), direction);
  }

  private Estimate(double value, double error, double df, double[] unitTerms, double[] direction) {
    this.value = value;
    this.error = error;
    this.df = df;
    this.unitTerms = unitTerms;
    this.direction = direction;
  }

  static Estimate fromArrays(double[][] arrays) {
    return new Estimate(arrays[0][0], arrays[0][1], arrays[0][2], arrays[1], arrays[2]);
  }

  double[][] toArrays() {
    return new double[][] {{value, error, df}, unitTerms, direction};
  }

  private static double[] unitTerms(double[] terms, int[] ids) {
    double length = Math.sqrt(Vectors.dot(terms, terms));
    double[] unitTerms = new double[1 + Arrays.stream(ids).max().orElse(0)];
    for (int k = 0; k < terms.length && length > 0; k++) {
      unitTerms[ids[k]] = terms[k] / length;
    }
    return unitTerms;
  }

  public double value() {
    return value;
  }

  public double error() {
    return error;
  }

  public double df() {
    return df;
  }

  /** The one covariance: the sum of the products of the terms that two estimates share. */
  double covariance(Estimate other) {
    return error
        * other.error
        * (other.equals(this)
            ? 1
            : overlap(unitTerms, other.unitTerms) * overlap(direction, other.direction));
  }

  private static double overlap(double[] first, double[] second) {
    return first.length <= second.length ? Vectors.dot(first, second) : Vectors.dot(second, first);
  }

  /** The share of the variance that each of these terms has. */
  double[] shares(int[] ids) {
    return Vectors.tabulate(ids.length, k -> error > 0 ? unitTerms[ids[k]] * unitTerms[ids[k]] : 0);
  }
}
