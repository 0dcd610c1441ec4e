package pairedcrt.simulation;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.WithinClusters;

/**
 * Populations from a planner's numbers.
 *
 * <p>Each cluster has a standard normal level, correlated within its pair or larger set, of which
 * the covariate explains a share both between and within pairs. Sizes are log-normal. The
 * individuals' covariate w explains a share of the sampling noise. Every pair takes the same random
 * numbers whatever the effect or the number of pairs, which keeps power curves smooth.
 */
final class PlanScenario implements Scenario {
  private final Sets sets;
  private final PlannedOutcome outcome;
  private final double[] means;
  private final double individualShare;
  private final double meanSize;
  private final double logSizeSd;
  private final double sizeCorrelation;
  private final double pairCorrelation;
  private final double explained;
  private final ClusterMean controlMean;
  private final ClusterMean treatedMean;

  PlanScenario(Options options) {
    sets = design(options);
    outcome = new PlannedOutcome(options);
    meanSize = outcome.meanSize();
    individualShare = options.number("individual_r_squared", 0, 0, 0.999);
    double variation = options.number("size_cv", 0, 0, 5);
    logSizeSd = Math.sqrt(Math.log1p(variation * variation));
    sizeCorrelation = options.number("size_correlation", 0, 0, 1);
    pairCorrelation = options.number("pair_correlation", 0, 0, 1);
    Refusal.unless(
        !isUnmatched(options) || pairCorrelation + sizeCorrelation == 0,
        "A trial without matching has no correlation within sets. Leave `pair_correlation` and `size_correlation` at 0.");
    explained = options.number("r_squared", 0, 0, 1);
    double base = options.number("control_mean", 0);
    means = new double[] {base, base + options.number("mean_effect", 0)};
    controlMean = outcome.clusterMean(means[0]);
    treatedMean = outcome.clusterMean(means[1]);
  }

  /** The most that keep every stratum within its limit. */
  static int mostPairs(Options options) {
    return setSize(options) > Limits.CLUSTERS_PER_STRATUM
        ? Limits.CLUSTERS_PER_STRATUM / 2
        : Limits.SIMULATED_PAIRS;
  }

  private static double setSize(Options options) {
    double size = options.number("set_size", 2, 2, Double.POSITIVE_INFINITY);
    Refusal.unless(
        Double.isInfinite(size) || size % 2 == 0,
        "`set_size` must be even, since half of each set is treated, or Inf for no matching.");
    return size;
  }

  static boolean isUnmatched(Options options) {
    return Double.isInfinite(setSize(options));
  }

  /**
   * Each arm has as many clusters as there are {@code pairs}. The last set takes those left over.
   */
  private static Sets design(Options options) {
    int pairs = options.count("pairs", 20, 2, Limits.SIMULATED_PAIRS);
    int each = (int) Math.min(pairs, setSize(options) / 2);
    Limits.require(
        2L * each,
        Limits.CLUSTERS_PER_STRATUM,
        "clusters in one stratum",
        "Lower `set_size` or `pairs`.");
    int[] treated =
        IntStream.range(0, (pairs + each - 1) / each)
            .map(set -> Math.min(each, pairs - set * each))
            .toArray();
    return new Sets(Arrays.stream(treated).map(half -> 2 * half).toArray(), treated).asStrata();
  }

  @Override
  public Trial draw(UniformRandomProvider random) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] sizes = new double[sets.clusters()];
    double[] x = new double[sizes.length];
    double[] w = new double[sizes.length];
    double[] slopeErrors = new double[sizes.length];
    double[] control = new double[sizes.length];
    double[] treated = new double[sizes.length];
    for (int pair = 0; pair < sets.count(); pair++) {
      double pairSize = normal.sample();
      double pairCovariate = normal.sample();
      double pairRest = normal.sample();
      for (int cluster = sets.first(pair); cluster < sets.first(pair + 1); cluster++) {
        double logSize = logSizeSd * mix(sizeCorrelation, pairSize, normal.sample());
        double size = meanSize * Math.exp(logSize - logSizeSd * logSizeSd / 2);
        sizes[cluster] = outcome.isRate() ? size : Math.max(1, Math.rint(size));
        x[cluster] = mix(pairCorrelation, pairCovariate, normal.sample());
        double level = mix(explained, x[cluster], mix(pairCorrelation, pairRest, normal.sample()));
        double noise = normal.sample();
        if (individualShare > 0) {
          w[cluster] = mix(individualShare, noise, normal.sample()) / Math.sqrt(sizes[cluster]);
          slopeErrors[cluster] = normal.sample();
        }
        control[cluster] = controlMean.of(level, sizes[cluster], noise);
        treated[cluster] = treatedMean.of(level, sizes[cluster], noise);
      }
    }
    Trial trial =
        new Trial(
            sets,
            sizes,
            List.of(new Covariate(sizes), new Covariate(x), new Covariate(w))
                .subList(0, individualShare > 0 ? 3 : 2),
            control,
            treated);
    return individualShare > 0 ? trial.withIndividuals(individuals(sizes, slopeErrors)) : trial;
  }

  /**
   * The products that individuals would give, where only w varies within clusters, with variance 1.
   */
  private WithinClusters individuals(double[] sizes, double[] slopeErrors) {
    double[][] ofCovariates = new double[sizes.length][];
    Arrays.setAll(ofCovariates, cluster -> new double[] {0, 0, 0, 0, 0, sizes[cluster] - 1});
    double[][][] byArm = new double[2][sizes.length][];
    for (int arm = 0; arm < 2; arm++) {
      double variance = outcome.within(means[arm]);
      Arrays.setAll(
          byArm[arm],
          cluster -> {
            double df = sizes[cluster] - 1;
            double along =
                Math.sqrt(individualShare * df)
                    + Math.sqrt(1 - individualShare) * slopeErrors[cluster];
            return new double[] {
              0,
              0,
              Math.sqrt(variance * df) * along,
              df == 0 ? 0 : variance * (along * along + (1 - individualShare) * (df - 1))
            };
          });
    }
    return WithinClusters.byCluster(sets, sizes, ofCovariates, byArm[0], byArm[1]);
  }

  /** A standard normal that takes {@code share} of its variance from the first of two. */
  private static double mix(double share, double first, double second) {
    return Math.sqrt(share) * first + Math.sqrt(1 - share) * second;
  }
}
