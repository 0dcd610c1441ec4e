package pairedcrt.analysis;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Streams;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;

/**
 * Single-step p-values from the largest of several correlated t statistics (Hothorn, Bretz and
 * Westfall 2008).
 *
 * <p>A multivariate t is a direction times a length whose square is a multiple of an F. So only the
 * directions are sampled, from a fixed stream, which leaves an error near 0.0001.
 */
final class MaxT {
  private static final int DIRECTIONS = 400_000;
  private static final int BINS = 1000;

  private final boolean twoSided;
  private final int rank;

  /**
   * The largest statistic at length 1 lies from −1 to 1. These are its count and sum in each bin.
   */
  private final double[] counts = new double[BINS];

  private final double[] sums = new double[BINS];

  MaxT(Estimates estimates, boolean twoSided, Monitor monitor) {
    this.twoSided = twoSided;
    SymmetricEigen eigen = estimates.correlations();
    int[] kept = IntStream.range(0, eigen.size()).filter(k -> eigen.value(k) > 1e-10).toArray();
    rank = kept.length;
    double[][] loadings = new double[estimates.count()][];
    Arrays.setAll(
        loadings,
        i ->
            Vectors.tabulate(
                rank, k -> eigen.vector(kept[k])[i] * Math.sqrt(eigen.value(kept[k]))));
    ZigguratSampler.NormalizedGaussian normal =
        ZigguratSampler.NormalizedGaussian.of(Streams.open(0));
    for (int draw = 0; draw < DIRECTIONS && rank > 0; draw += 2) {
      monitor.checkCancelled();
      double[] direction = Vectors.tabulate(rank, k -> normal.sample());
      double length = Math.sqrt(Vectors.dot(direction, direction));
      double high = -1;
      double low = 1;
      for (double[] loading : loadings) {
        double statistic = Vectors.dot(loading, direction) / length;
        high = Math.max(high, statistic);
        low = Math.min(low, statistic);
      }
      // The opposite direction comes free.
      record(twoSided ? Math.max(high, -low) : high);
      record(twoSided ? Math.max(high, -low) : -low);
    }
  }

  private void record(double largest) {
    int bin = Math.max(0, Math.min(BINS - 1, (int) ((largest + 1) / 2 * BINS)));
    counts[bin]++;
    sums[bin] += largest;
  }

  /** The chance that the largest statistic reaches this one. */
  double pValue(double statistic, double df) {
    double bar = twoSided ? Math.abs(statistic) : statistic;
    double p = 0;
    for (int bin = 0; bin < BINS; bin++) {
      if (counts[bin] > 0) {
        double length = bar / (sums[bin] / counts[bin]);
        double longer = length > 0 ? Estimates.upperTail(length * length / rank, rank, df) : 1;
        p += counts[bin] / DIRECTIONS * (sums[bin] > 0 ? longer : 1 - longer);
      }
    }
    return rank > 0 ? p : Double.NaN;
  }
}
