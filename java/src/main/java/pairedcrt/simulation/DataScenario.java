package pairedcrt.simulation;

import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Streams;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Populations that rest on the user's own clusters.
 *
 * <p>With no settings it is their potential outcomes as given. A {@code correlation} treats the
 * control outcome as a baseline, and draws a follow-up with the same mean and spread. Another
 * number of {@code pairs} resamples the sets, and {@code mean_effect} shifts the effects to that
 * average.
 */
final class DataScenario implements Scenario {
  private final Options options;
  private final Trial data;
  private final int sets;

  DataScenario(Options options, Trial data) {
    this.options = options;
    this.data = data;
    sets = options.count("pairs", data.sets().count(), 2, Limits.SETS);
  }

  @Override
  public boolean isFixed() {
    return sets == data.sets().count() && !options.has("correlation");
  }

  @Override
  public Trial draw(UniformRandomProvider random) {
    UniformRandomProvider noise = Streams.open(random.nextLong());
    Trial trial = sets == data.sets().count() ? data : resample(random);
    if (options.has("correlation")) {
      trial = followUp(trial, noise);
    }
    if (!options.has("mean_effect")) {
      return trial;
    }
    return trial.withTreated(1, options.number("mean_effect", 0) - trial.averageEffect());
  }

  private Trial resample(UniformRandomProvider random) {
    Sets original = data.sets();
    // A place always takes a set of the same shape, so that populations share their design.
    int[] drawn = new int[sets];
    for (int place = 0; place < sets; place++) {
      int model = place % original.count();
      do {
        drawn[place] = random.nextInt(original.count());
      } while (original.size(drawn[place]) != original.size(model)
          || original.treated(drawn[place]) != original.treated(model));
    }
    return data.withSets(drawn);
  }

  private Trial followUp(Trial trial, UniformRandomProvider random) {
    double correlation = options.number("correlation", 1, -1, 1);
    double mean = Vectors.mean(data.outcomes(false));
    double sd = Math.sqrt((1 - correlation * correlation) * Vectors.variance(data.outcomes(false)));
    ZigguratSampler.NormalizedGaussian normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] later =
        Arrays.stream(trial.outcomes(false))
            .map(value -> mean + correlation * (value - mean) + sd * normal.sample())
            .toArray();
    return trial.withOutcomes(later, later);
  }
}
