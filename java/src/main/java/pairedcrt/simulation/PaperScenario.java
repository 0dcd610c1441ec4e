package pairedcrt.simulation;

import java.util.List;
import java.util.function.ToDoubleFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The paper's generator (section 7.1). The covariate is x = a + z, a cluster's control mean is x +
 * γ + β·n + ε with ε ~ N(0, 1/n), and its effect is linear in its size.
 */
public final class PaperScenario implements Scenario {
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
    Results defaults = constants("");
    ToDoubleFunction<String> number = key -> options.number(key, defaults.values(key)[0]);
    ToDoubleFunction<String> deviation =
        key -> Math.sqrt(options.number(key, defaults.values(key)[0], 0, 1e60));
    sets = Sets.pairs(options.count("pairs", 20, 2, Limits.SIMULATED_PAIRS));
    matchedSizes = options.flag("matched_sizes", true);
    low = options.count("size_low", (int) number.applyAsDouble("size_low"), 1, 100_000_000);
    high = options.count("size_high", (int) number.applyAsDouble("size_high"), low, 100_000_000);
    jitter =
        matchedSizes
            ? options.count("size_jitter", (int) number.applyAsDouble("size_jitter"), 0, low - 1)
            : 0;
    centre = number.applyAsDouble("size_centre");
    meanEffect = number.applyAsDouble("mean_effect");
    effectSlope = number.applyAsDouble("effect_slope");
    outcomeSlope = number.applyAsDouble("outcome_slope");
    pairSd = deviation.applyAsDouble("pair_variance");
    covariateSd = deviation.applyAsDouble("covariate_variance");
    clusterSd = deviation.applyAsDouble("cluster_variance");
    individualSd = deviation.applyAsDouble("individual_variance");
  }

  /** The constants of one of the paper's settings. Their order is part of a scenario's text. */
  public static Results constants(String setting) {
    Options options = Options.parse(setting, "pair_effect", "sizes", "effect", "size_outcome");
    boolean pairEffect = options.flag("pair_effect", true);
    boolean matched = options.choice("sizes", "matched", "varied").equals("matched");
    boolean sizeEffect = options.choice("effect", "constant", "size").equals("size");
    boolean sizeOutcome = options.flag("size_outcome", false);
    // Which of a and z carries this variance is what makes a pair effect.
    double movable = sizeOutcome ? 0.1875 : 0.2;
    return new Results()
        .add("mean_effect", 0.4)
        .add("size_centre", 150)
        .add("effect_slope", sizeEffect ? Math.sqrt(0.02 / 1900) : 0)
        .add("outcome_slope", sizeOutcome ? Math.sqrt(0.0125 / 1900) : 0)
        .add("pair_variance", pairEffect ? movable : 0)
        .add("covariate_variance", 0.0125 + (pairEffect ? 0 : movable))
        .add("cluster_variance", 0.0375)
        .add("individual_variance", 1)
        .add("size_low", matched ? 80 : 75)
        .add("size_high", matched ? 220 : 225)
        .add("size_jitter", 27);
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
