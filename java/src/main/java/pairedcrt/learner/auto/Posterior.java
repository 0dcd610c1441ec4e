package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.linalg.Vectors;

/** A running average of vectors, weighted by posterior probabilities that are given as logs. */
final class Posterior {
  /** Weights below e^−40 of the largest change no digit. */
  private static final double NEGLIGIBLE = -40;

  private final double[] sums;
  private double total;
  private double peak;

  Posterior(int length) {
    sums = new double[length];
    clear();
  }

  void clear() {
    Arrays.fill(sums, 0);
    total = 0;
    peak = -Double.MAX_VALUE;
  }

  void add(double logWeight, double[] vector) {
    double weight = weigh(logWeight);
    for (int j = 0; j < sums.length; j++) {
      sums[j] += weight * vector[j];
    }
  }

  /** Adds a vector that is 0 but for one entry. */
  void add(double logWeight, int index, double value) {
    double weight = weigh(logWeight);
    sums[index] += weight * value;
  }

  private double weigh(double logWeight) {
    if (logWeight > peak) {
      double fall = Math.exp(peak - logWeight);
      total *= fall;
      for (int j = 0; j < sums.length; j++) {
        sums[j] *= fall;
      }
      peak = logWeight;
    }
    double weight = logWeight - peak > NEGLIGIBLE ? Math.exp(logWeight - peak) : 0;
    total += weight;
    return weight;
  }

  double[] mean() {
    return Vectors.scaled(total > 0 ? 1 / total : 0, sums);
  }

  /** The log of the sum of the weights. */
  double logEvidence() {
    return peak + Math.log(total);
  }
}
