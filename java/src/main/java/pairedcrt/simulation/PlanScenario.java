package pairedcrt.simulation;

import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Populations from a planner's numbers.
 *
 * <p>Each cluster has a standard normal level, correlated within its pair, of which the covariate
 * explains a share both between and within pairs. Sizes are log-normal. Every pair takes the same
 * random numbers whatever the effect or the number of pairs, which keeps power curves smooth.
 */
final class PlanScenario implements Scenario {
  private final Sets sets;
  private final double meanSize;
  private final double logSizeSd;
  private final double sizeCorrelation;
  private final double pairCorrelation;
  private final double explained;
  private final ClusterMean controlMean;
  private final ClusterMean treatedMean;

  PlanScenario(Options options) {
    sets = Sets.pairs(options.count("pairs", 20, 2, Limits.SIMULATED_PAIRS));
    meanSize = options.number("mean_size", 50, 1, 1e7);
    double variation = options.number("size_cv", 0, 0, 5);
    logSizeSd = Math.sqrt(Math.log1p(variation * variation));
    sizeCorrelation = options.number("size_correlation", 0, 0, 1);
    pairCorrelation = options.number("pair_correlation", 0, 0, 1);
    explained = options.number("r_squared", 0, 0, 1);
    double icc = options.number("icc", 0.05, 0, 0.999);
    double base = options.number("control_mean", 0);
    double effect = options.number("mean_effect", 0);
    double sd = options.number("sd", 1, 1e-60, 1e60);
    boolean binary = options.flag("binary", false);
    controlMean = binary ? ClusterMean.binary(base, icc) : ClusterMean.continuous(base, sd, icc);
    treatedMean =
        binary
            ? ClusterMean.binary(base + effect, icc)
            : ClusterMean.continuous(base + effect, sd, icc);
  }

  @Override
  public Trial draw(UniformRandomProvider random) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] sizes = new double[sets.clusters()];
    double[] x = new double[sizes.length];
    double[] control = new double[sizes.length];
    double[] treated = new double[sizes.length];
    for (int pair = 0; pair < sets.count(); pair++) {
      double pairSize = normal.sample();
      double pairCovariate = normal.sample();
      double pairRest = normal.sample();
      for (int cluster = 2 * pair; cluster < 2 * pair + 2; cluster++) {
        double logSize = logSizeSd * mix(sizeCorrelation, pairSize, normal.sample());
        sizes[cluster] =
            Math.max(1, Math.rint(meanSize * Math.exp(logSize - logSizeSd * logSizeSd / 2)));
        x[cluster] = mix(pairCorrelation, pairCovariate, normal.sample());
        double level = mix(explained, x[cluster], mix(pairCorrelation, pairRest, normal.sample()));
        double noise = normal.sample();
        control[cluster] = controlMean.of(level, sizes[cluster], noise);
        treated[cluster] = treatedMean.of(level, sizes[cluster], noise);
      }
    }
    return new Trial(
        sets, sizes, List.of(new Covariate(sizes), new Covariate(x)), control, treated);
  }

  /** A standard normal that takes {@code share} of its variance from the first of two. */
  private static double mix(double share, double first, double second) {
    return Math.sqrt(share) * first + Math.sqrt(1 - share) * second;
  }
}
