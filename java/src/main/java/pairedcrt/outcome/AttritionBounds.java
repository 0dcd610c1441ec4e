package pairedcrt.outcome;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.TDistribution;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.trial.Sets;

/**
 * Bounds on each arm's effect when outcomes are missing: Lee's (2009), and with the outcome's
 * {@code range} the worst case (Horowitz and Manski 2000). Intervals are those of Imbens and Manski
 * (2004).
 */
public final class AttritionBounds {
  private final Sets sets;
  private final Jackknife jackknife;
  private final double level;

  private AttritionBounds(Sets sets, int arm, double level) {
    this.sets = sets;
    this.level = level;
    jackknife = new Jackknife(sets, arm);
  }

  /**
   * Each person has a {@code set}, an {@code arm}, a {@code weight}, and {@code values} if {@code
   * observed}. Where the sets are {@code strata}, each has a {@code cluster} as well. Lee's bounds
   * may be set about a fit's {@code effects}: for each treated arm, the estimate and the two ends
   * of its interval.
   */
  public static Results of(Inputs inputs) {
    Units units = new Units(inputs);
    int arms = 1 + Arrays.stream(inputs.integers("arm")).max().orElseThrow();
    double level = Options.parse(inputs.text("settings"), "level").level();
    double[] range = inputs.numbers("range");
    double[] effects = inputs.unbounded("effects");
    Refusal.unless(
        effects.length == 0 || effects.length == 3 * (arms - 1),
        "Give `effects` an estimate and two ends for each treated arm.");
    Respondents control = new Respondents(inputs, 0, units.ofPeople, units.sets.units());
    Results results = new Results();
    for (int arm = 1; arm < arms; arm++) {
      Respondents treated = new Respondents(inputs, arm, units.ofPeople, units.sets.units());
      AttritionBounds bounds = new AttritionBounds(units.sets, arm, level);
      IntToDoubleFunction lower = without -> lee(treated, control, true, without);
      IntToDoubleFunction upper = without -> lee(treated, control, false, without);
      results.add(
          "lee",
          effects.length == 0
              ? bounds.withInterval(lower, upper)
              : bounds.about(
                  Arrays.copyOfRange(effects, 3 * arm - 3, 3 * arm),
                  without -> treated.mean(without) - control.mean(without),
                  lower,
                  upper));
      if (range.length == 2) {
        results.add(
            "worst_case",
            bounds.withInterval(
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

  private double error(IntToDoubleFunction without) {
    IntToDoubleFunction share = set -> (double) sets.size(set) / sets.clusters();
    double smallShare =
        1 - IntStream.range(0, sets.count()).filter(sets::isLarge).mapToDouble(share).sum();
    return jackknife.error(without, smallShare, share);
  }

  private double[] withInterval(IntToDoubleFunction lower, IntToDoubleFunction upper) {
    return withInterval(
        lower.applyAsDouble(sets.units()),
        upper.applyAsDouble(sets.units()),
        error(lower),
        error(upper));
  }

  /**
   * Each bound is the fit's estimate, plus the bound's distance from the untrimmed difference. So
   * with nobody missing, the bounds are that estimate and their interval is the fit's.
   */
  private double[] about(
      double[] effect,
      IntToDoubleFunction untrimmed,
      IntToDoubleFunction lower,
      IntToDoubleFunction upper) {
    double shift = effect[0] - untrimmed.applyAsDouble(sets.units());
    double critical = TDistribution.of(jackknife.df()).inverseSurvivalProbability((1 - level) / 2);
    return withInterval(
        lower.applyAsDouble(sets.units()) + shift,
        upper.applyAsDouble(sets.units()) + shift,
        error(Math.max(0, effect[0] - effect[1]) / critical, untrimmed, lower),
        error(Math.max(0, effect[2] - effect[0]) / critical, untrimmed, upper));
  }

  /**
   * Of the fit's estimate plus a bound's distance. They are taken to be as correlated as the
   * untrimmed difference and that distance, unless this would narrow the interval.
   */
  private double error(double ofFit, IntToDoubleFunction untrimmed, IntToDoubleFunction bound) {
    double ofUntrimmed = error(untrimmed);
    double ofDistance = error(unit -> bound.applyAsDouble(unit) - untrimmed.applyAsDouble(unit));
    double apart = Math.hypot(ofUntrimmed, ofDistance);
    double twiceCovariance = Math.pow(error(bound), 2) - apart * apart;
    double shared =
        twiceCovariance > 0 && ofUntrimmed > 0 ? twiceCovariance * ofFit / ofUntrimmed : 0;
    return Math.sqrt(ofFit * ofFit + ofDistance * ofDistance + shared);
  }

  /** The two bounds, and then the two ends of the interval. */
  private double[] withInterval(double low, double high, double lowError, double highError) {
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
