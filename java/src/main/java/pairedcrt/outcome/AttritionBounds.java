package pairedcrt.outcome;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.TDistribution;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;

/**
 * Bounds on each arm's effect when outcomes are missing: Lee's (2009), and with the outcome's
 * {@code range} the worst case (Horowitz and Manski 2000). Intervals are those of Imbens and Manski
 * (2004).
 */
public final class AttritionBounds {
  private AttritionBounds() {}

  /**
   * Each person has a {@code set}, an {@code arm}, a {@code weight}, and {@code values} if {@code
   * observed}.
   */
  public static Results of(Inputs inputs) {
    int sets = 1 + Arrays.stream(inputs.integers("set")).max().orElseThrow();
    int arms = 1 + Arrays.stream(inputs.integers("arm")).max().orElseThrow();
    double level = Options.parse(inputs.text("settings"), "level").level();
    double[] range = inputs.numbers("range");
    Respondents control = new Respondents(inputs, 0, sets);
    Results results = new Results();
    for (int arm = 1; arm < arms; arm++) {
      Respondents treated = new Respondents(inputs, arm, sets);
      results.add(
          "lee",
          withInterval(
              sets,
              level,
              without -> lee(treated, control, true, without),
              without -> lee(treated, control, false, without)));
      if (range.length == 2) {
        results.add(
            "worst_case",
            withInterval(
                sets,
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
      int sets, double level, IntToDoubleFunction lower, IntToDoubleFunction upper) {
    double low = lower.applyAsDouble(sets);
    double high = upper.applyAsDouble(sets);
    double lowError = Jackknife.error(sets, lower);
    double highError = Jackknife.error(sets, upper);
    double multiple = 0;
    if (Math.max(lowError, highError) > 0) {
      double width = Math.max(0, high - low) / Math.max(lowError, highError);
      TDistribution t = TDistribution.of(sets - 1);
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
