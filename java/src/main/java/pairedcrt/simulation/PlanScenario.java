package pairedcrt.simulation;

import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;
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
  private final boolean byCluster;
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
    PlannedDesign design = new PlannedDesign(options);
    sets = design.sets();
    byCluster = options.choice("estimand", "individual", "cluster").equals("cluster");
    outcome = new PlannedOutcome(options);
    meanSize = outcome.meanSize();
    individualShare = options.number("individual_r_squared", 0, 0, 0.999);
    double variation = options.number("size_cv", 0, 0, 5);
    logSizeSd = Math.sqrt(Math.log1p(variation * variation));
    sizeCorrelation = options.number("size_correlation", 0, 0, 1);
    pairCorrelation = options.number("pair_correlation", 0, 0, 1);
    Refusal.unless(
        !design.isUnmatched() || pairCorrelation + sizeCorrelation == 0,
        "A trial without matching has no correlation within sets. Leave `pair_correlation` and `size_correlation` at 0.");
    explained = options.number("r_squared", 0, 0, 1);
    double base = options.number("control_mean", 0);
    means = new double[] {base, base + options.number("mean_effect", 0)};
    controlMean = outcome.clusterMean(means[0]);
    treatedMean = outcome.clusterMean(means[1]);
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
            byCluster ? Vectors.tabulate(sizes.length, cluster -> 1) : sizes,
            List.of(new Covariate(sizes), new Covariate(x), new Covariate(w))
                .subList(0, individualShare > 0 ? 3 : 2),
            control,
            treated);
    return trial.withIndividuals(
        individualShare > 0 ? individuals(sizes, slopeErrors) : new WithinClusters(sizes));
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
