package pairedcrt.simulation;

import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.BinomialDistribution;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.apache.commons.statistics.distribution.PoissonDistribution;
import pairedcrt.base.Refusal;

/** Turns a cluster's standard normal level and sampling noise into its mean outcome. */
@FunctionalInterface
interface ClusterMean {
  double of(double level, double size, double noise);

  static ClusterMean continuous(double mean, double between, double within) {
    return (level, size, noise) ->
        mean + Math.sqrt(between) * level + Math.sqrt(within / size) * noise;
  }

  /**
   * A Poisson count over person-time, whose true rate is log-normal with this mean and variance.
   */
  static ClusterMean rate(double mean, double between) {
    Refusal.unless(
        mean > 0,
        "A rate must be positive in each arm, but one is "
            + mean
            + ". Change `control_mean` or the effect.");
    double logVariance = Math.log1p(between / (mean * mean));
    NormalDistribution normal = NormalDistribution.of(0, 1);
    return (level, time, noise) ->
        PoissonDistribution.of(
                    time * mean * Math.exp(Math.sqrt(logVariance) * level - logVariance / 2))
                .inverseCumulativeProbability(normal.cumulativeProbability(noise))
            / time;
  }

  /** A binomial share, whose probit chance gives 0/1 outcomes this mean and this correlation. */
  static ClusterMean binary(double mean, double icc) {
    if (!(mean > 0 && mean < 1)) {
      throw new Refusal(
          "argument",
          "A binary outcome needs each arm's mean strictly between 0 and 1, but one is "
              + mean
              + ". Change `control_mean` or the effect.");
    }
    Refusal.unless(
        icc < 1, "No risk of " + mean + " can vary so much between clusters. Lower `k`.");
    NormalDistribution normal = NormalDistribution.of(0, 1);
    double threshold = normal.inverseCumulativeProbability(mean);
    double angle =
        new BrentSolver(1e-12, 1e-12, 0)
            .findRoot(at -> covarianceAt(at, threshold) - icc * mean * (1 - mean), 0, Math.PI / 2);
    double latent = Math.sin(angle);
    return (level, size, noise) -> {
      double chance =
          normal.cumulativeProbability(
              (threshold + Math.sqrt(latent) * level) / Math.sqrt(1 - latent));
      return BinomialDistribution.of((int) size, chance)
              .inverseCumulativeProbability(normal.cumulativeProbability(noise))
          / size;
    };
  }

  /** The covariance of two outcomes whose latent correlation is sin(angle): Sheppard's integral. */
  private static double covarianceAt(double angle, double threshold) {
    int steps = 400;
    double sum = 0;
    for (int step = 0; step < steps; step++) {
      sum += Math.exp(-threshold * threshold / (1 + Math.sin(angle * (step + 0.5) / steps)));
    }
    return sum * angle / steps / (2 * Math.PI);
  }
}
