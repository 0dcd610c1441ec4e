package pairedcrt.inference;

/** Parts of the residual test's S and V, under each of some assignments. */
final class Ways {
  final double[] sums;
  final double[] variances;

  Ways(double[] sums, double[] variances) {
    this.sums = sums;
    this.variances = variances;
  }

  /** Each of these with each of those of other sets. */
  Ways with(Ways other) {
    return new Ways(allSums(sums, other.sums), allSums(variances, other.variances));
  }

  private static double[] allSums(double[] first, double[] second) {
    double[] sums = new double[first.length * second.length];
    for (int j = 0; j < second.length; j++) {
      for (int i = 0; i < first.length; i++) {
        sums[j * first.length + i] = first[i] + second[j];
      }
    }
    return sums;
  }

  /** The statistic under each, where these are the parts of all sets. */
  double[] statistics(Terms terms) {
    double[] values = new double[sums.length];
    for (int k = 0; k < values.length; k++) {
      values[k] = sums[k] / terms.spread(variances[k]);
    }
    return values;
  }
}
