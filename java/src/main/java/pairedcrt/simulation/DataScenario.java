package pairedcrt.simulation;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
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
 * scales each large set, whose clusters are resampled, and the number of the other sets. Every
 * large set must keep two clusters in each arm.
 */
final class DataScenario implements Scenario {
  private final Options options;
  private final Trial data;

  /** The trial's size over that of the data. */
  private final double growth;

  /** By arm and by set, the clusters that a resampled set has. */
  private final int[][] armSizes;

  private final Trial source;

  DataScenario(Options options, Trial data) {
    this.options = options;
    this.data = data;
    int own = pairs(data.sets());
    growth = (double) options.count("pairs", own, 2, Limits.SETS) / own;
    armSizes = new int[][] {scaledArm(0), scaledArm(1)};
    source =
        growth == 1 || !data.sets().hasLarge()
            ? data
            : data.withOutcomes(widened(data.outcomes(false)), widened(data.outcomes(true)));
  }

  /** Rounding the running total keeps the whole trial at the size that was asked for. */
  private int[] scaledArm(int arm) {
    Sets sets = data.sets();
    int[] sizes = new int[sets.count()];
    long before = 0;
    for (int set = 0; set < sizes.length; set++) {
      sizes[set] = sets.armSize(set, arm);
      if (sets.isLarge(set)) {
        long after = before + sizes[set];
        sizes[set] = (int) (Math.round(growth * after) - Math.round(growth * before));
        before = after;
        if (sizes[set] < 2) {
          throw new Refusal(
              "too_few",
              "With so few `pairs`, a stratum would not have two clusters in each arm. Give more,"
                  + " or plan other strata with pcrt_plan(set_size =).");
        }
      }
    }
    return sizes;
  }

  /** Draws from a stratum of n have only (n − 1)/n of its variance, which this makes up for. */
  private double[] widened(double[] outcomes) {
    Sets sets = data.sets();
    double[] wide = outcomes.clone();
    for (int set = 0; set < sets.count(); set++) {
      if (sets.isLarge(set)) {
        int[] own = IntStream.range(sets.first(set), sets.first(set) + sets.size(set)).toArray();
        double[] sizes = Vectors.pick(data.sizes(), own);
        double mean = Vectors.dot(sizes, Vectors.pick(outcomes, own)) / Vectors.sum(sizes);
        for (int k : own) {
          wide[k] = mean + Math.sqrt(own.length / (own.length - 1.0)) * (outcomes[k] - mean);
        }
      }
    }
    return wide;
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
    int[] treated = Arrays.stream(chosen).map(set -> armSizes[1][set]).toArray();
    int[] sizes = Arrays.stream(chosen).map(set -> armSizes[0][set] + armSizes[1][set]).toArray();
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
    return source.resampled(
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
