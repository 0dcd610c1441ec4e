package pairedcrt.outcome;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.TDistribution;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.trial.Sets;

/**
 * Bounds on each arm's effect when outcomes are missing: Lee's (2009), and with the outcome's
 * {@code range} the worst case (Horowitz and Manski 2000). Intervals are those of Imbens and Manski
 * (2004).
 */
public final class AttritionBounds {
  private AttritionBounds() {}

  /**
   * Each person has a {@code set}, an {@code arm}, a {@code weight}, and {@code values} if {@code
   * observed}. Where the sets are {@code strata}, each has a {@code cluster} as well.
   */
  public static Results of(Inputs inputs) {
    Units units = new Units(inputs);
    int arms = 1 + Arrays.stream(inputs.integers("arm")).max().orElseThrow();
    double level = Options.parse(inputs.text("settings"), "level").level();
    double[] range = inputs.numbers("range");
    Respondents control = new Respondents(inputs, 0, units.ofPeople, units.sets.units());
    Results results = new Results();
    for (int arm = 1; arm < arms; arm++) {
      Respondents treated = new Respondents(inputs, arm, units.ofPeople, units.sets.units());
      results.add(
          "lee",
          withInterval(
              units.sets,
              arm,
              level,
              without -> lee(treated, control, true, without),
              without -> lee(treated, control, false, without)));
      if (range.length == 2) {
        results.add(
            "worst_case",
            withInterval(
                units.sets,
                arm,
                level,
                without ->
                    treated.filledMean(range[0], without) - control.filledMean(range[1], without),
                without ->
                    treated.filledMean(range[1], without) - control.filledMean(range[0], without)));
      }
    }
    return results;
  }

  /** Both arms are cut to the lower response rate, which leaves one of them whole. */
  private static double lee(Respondents treated, Respondents control, boolean lower, int without) {
    double share = Math.min(treated.responseRate(without), control.responseRate(without));
    return treated.trimmedMean(share, lower, without) - control.trimmedMean(share, !lower, without);
  }

  /** The two bounds, and then the two ends of the interval. */
  private static double[] withInterval(
      Sets sets, int arm, double level, IntToDoubleFunction lower, IntToDoubleFunction upper) {
    double low = lower.applyAsDouble(sets.units());
    double high = upper.applyAsDouble(sets.units());
    Jackknife jackknife = new Jackknife(sets, arm);
    IntToDoubleFunction share = set -> (double) sets.size(set) / sets.clusters();
    double smallShare =
        1 - IntStream.range(0, sets.count()).filter(sets::isLarge).mapToDouble(share).sum();
    double lowError = jackknife.error(lower, smallShare, share);
    double highError = jackknife.error(upper, smallShare, share);
    double multiple = 0;
    if (Math.max(lowError, highError) > 0) {
      double width = Math.max(0, high - low) / Math.max(lowError, highError);
      TDistribution t = TDistribution.of(jackknife.df());
      double most = t.inverseSurvivalProbability((1 - level) / 2) + 1;
      multiple =
          new BrentSolver(1e-12, 1e-12, 0)
              .findRoot(
                  c -> t.cumulativeProbability(c + width) - t.cumulativeProbability(-c) - level,
                  t.inverseCumulativeProbability(level) - 1,
                  most);
    }
    return new double[] {low, high, low - multiple * lowError, high + multiple * highError};
  }
}
