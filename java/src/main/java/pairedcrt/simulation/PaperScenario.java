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
 * The paper's generator. The covariate is x = a + z, a cluster's control mean is x + γ + β·n + ε
 * with ε ~ N(0, 1/n), and its effect is linear in its size.
 */
final class PaperScenario implements Scenario {
  private final Sets sets;
  private final boolean matchedSizes;
  private final int low;
  private final int high;
  private final int jitter;
  private final double centre;
  private final double meanEffect;
  private final double effectSlope;
  private final double outcomeSlope;
  private final double pairSd;
  private final double covariateSd;
  private final double clusterSd;
  private final double individualSd;

  PaperScenario(Options options) {
    sets = Sets.pairs(options.count("pairs", 20, 2, Limits.SIMULATED_PAIRS));
    matchedSizes = options.flag("matched_sizes", true);
    low = options.count("size_low", 80, 1, 100_000_000);
    high = options.count("size_high", 220, low, 100_000_000);
    jitter = matchedSizes ? options.count("size_jitter", 27, 0, low - 1) : 0;
    centre = options.number("size_centre", 150);
    meanEffect = options.number("mean_effect", 0.4);
    effectSlope = options.number("effect_slope", 0);
    outcomeSlope = options.number("outcome_slope", 0);
    pairSd = deviation(options, "pair_variance", 0.2);
    covariateSd = deviation(options, "covariate_variance", 0.0125);
    clusterSd = deviation(options, "cluster_variance", 0.0375);
    individualSd = deviation(options, "individual_variance", 1);
  }

  private static double deviation(Options options, String key, double fallback) {
    return Math.sqrt(options.number(key, fallback, 0, 1e60));
  }

  @Override
  public Trial draw(UniformRandomProvider random) {
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] sizes = new double[sets.clusters()];
    double[] x = new double[sizes.length];
    double[] control = new double[sizes.length];
    double[] treated = new double[sizes.length];
    for (int pair = 0; pair < sets.count(); pair++) {
      int pairSize = random.nextInt(low, high + 1);
      double pairEffect = pairSd * normal.sample();
      for (int cluster = 2 * pair; cluster < 2 * pair + 2; cluster++) {
        double size =
            matchedSizes
                ? pairSize + random.nextInt(-jitter, jitter + 1)
                : random.nextInt(low, high + 1);
        sizes[cluster] = size;
        x[cluster] = pairEffect + covariateSd * normal.sample();
        control[cluster] =
            x[cluster]
                + clusterSd * normal.sample()
                + outcomeSlope * size
                + individualSd * normal.sample() / Math.sqrt(size);
        treated[cluster] = control[cluster] + meanEffect + effectSlope * (size - centre);
      }
    }
    return new Trial(
        sets, sizes, List.of(new Covariate(sizes), new Covariate(x)), control, treated);
  }
}
