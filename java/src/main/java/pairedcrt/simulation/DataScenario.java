package pairedcrt.simulation;

import java.util.Arrays;
import java.util.stream.IntStream;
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
 *
 * <p>Where there are large sets, {@code pairs} is half the number of clusters. Another number then
 * scales each large set, whose clusters are resampled, and the number of the other sets.
 */
final class DataScenario implements Scenario {
  private final Options options;
  private final Trial data;

  /** The trial's size over that of the data. */
  private final double growth;

  DataScenario(Options options, Trial data) {
    this.options = options;
    this.data = data;
    int own = pairs(data.sets());
    growth = (double) options.count("pairs", own, 2, Limits.SETS) / own;
  }

  /** The most that keep every stratum within its limit, however its arms are rounded. */
  static int mostPairs(Sets sets) {
    return sets.hasLarge()
        ? (int)
            Math.max(pairs(sets), (Limits.CLUSTERS_PER_STRATUM - 4L) * pairs(sets) / sets.largest())
        : Limits.SETS;
  }

  private static int pairs(Sets sets) {
    return sets.hasLarge() ? sets.clusters() / 2 : sets.count();
  }

  @Override
  public boolean isFixed() {
    return growth == 1 && !options.has("correlation");
  }

  @Override
  public Trial draw(UniformRandomProvider random) {
    UniformRandomProvider noise = Streams.open(random.nextLong());
    Trial trial = growth == 1 ? data : resample(random);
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
    int[] small =
        IntStream.range(0, original.count()).filter(set -> !original.isLarge(set)).toArray();
    // A place always takes a set of the same shape, so that populations share their design.
    IntStream whole =
        IntStream.range(0, (int) Math.round(growth * small.length))
            .map(place -> drawLike(small[place % small.length], small, random));
    int[] chosen =
        IntStream.concat(IntStream.range(0, original.count()).filter(original::isLarge), whole)
            .toArray();
    int[] treated = Arrays.stream(chosen).map(set -> armSize(set, 1)).toArray();
    int[] sizes = Arrays.stream(chosen).map(set -> armSize(set, 0) + armSize(set, 1)).toArray();
    IntStream.Builder clusters = IntStream.builder();
    for (int k = 0; k < chosen.length; k++) {
      int set = chosen[k];
      Limits.require(
          sizes[k], Limits.CLUSTERS_PER_STRATUM, "clusters in one stratum", "Give fewer `pairs`.");
      for (int position = 0; position < sizes[k]; position++) {
        clusters.accept(
            original.first(set)
                + (original.isLarge(set) ? random.nextInt(original.size(set)) : position));
      }
    }
    Sets drawn = new Sets(sizes, treated);
    return data.resampled(
        original.hasLarge() ? drawn.asStrata() : drawn, chosen, clusters.build().toArray());
  }

  private int drawLike(int model, int[] among, UniformRandomProvider random) {
    Sets original = data.sets();
    int drawn;
    do {
      drawn = among[random.nextInt(among.length)];
    } while (original.size(drawn) != original.size(model)
        || original.treated(drawn) != original.treated(model));
    return drawn;
  }

  private int armSize(int set, int arm) {
    int own = data.sets().armSize(set, arm);
    return data.sets().isLarge(set) ? (int) Math.max(2, Math.round(growth * own)) : own;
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
