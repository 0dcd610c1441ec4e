package pairedcrt.inference;

import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import pairedcrt.base.Results;

/**
 * The span of the nulls that a {@link ResidualTest} accepts.
 *
 * <p>Each null costs a training. So the search follows the margin by which the observed sum passes
 * its critical value, which is nearly linear in the null, and a few secant steps find each end.
 */
final class ExactInterval {
  /** Why there is no interval, if there is none. */
  enum Status {
    FOUND,
    /** The design has too few assignments to reject anything at this level. */
    TOO_FEW,
    /** Every null is rejected, as is every ratio where one arm has no events. */
    EMPTY
  }

  /** In standard errors: how near an end must be, where the margin is smooth and where not. */
  private static final double FINE = 1e-7;

  private static final double COARSE = 2e-5;

  /** The same for the first search under a rough reference. */
  private static final double ROUGH = 0.02;

  /** A null that is accepted this many standard errors away stands for infinity. */
  private static final double FAR = 1 << 16;

  private static final double STEADY = 1.05;
  private static final double STRAIGHT = 1.003;
  private static final int MOST_ROUNDS = 4;
  private static final int MOST_STEPS = 30;

  private final ResidualTest test;
  private final Alternative alternative;
  private final double alpha;
  private final Optional<Reference.Criticals> rough;
  private final Reference.Criticals searched;
  private final Map<Double, Double> criticals = new HashMap<>();
  private double rate;
  private double error;

  Status status = Status.FOUND;

  /** On the scale of the link, and NaN unless they were found. */
  double low = Double.NaN;

  double high = Double.NaN;

  /** Whether a rejected null was met between the ends. */
  boolean hasGaps;

  ExactInterval(ResidualTest test, double level) {
    this.test = test;
    alternative = test.alternative;
    alpha = ResidualTest.alpha(level);
    rough = test.reference.rough(alpha);
    searched = rough.orElse(test.reference.criticals());
    rate = test.rate();
    if (test.reference.isTooFew(alpha, alternative)) {
      status = Status.TOO_FEW;
      return;
    }
    double centre = Double.isFinite(test.nulls.start) ? centre() : Double.NaN;
    if (!Double.isNaN(centre)) {
      low = alternative == Alternative.LESS ? Double.NEGATIVE_INFINITY : end(centre, -1);
      high = alternative == Alternative.GREATER ? Double.POSITIVE_INFINITY : end(centre, 1);
      lookFar(centre);
    }
    if (!(low <= high) || (Double.isInfinite(low) && low == high)) {
      status = Status.EMPTY;
      low = Double.NaN;
      high = Double.NaN;
    }
  }

  /** Takes in a null whose p-value is reported beside the interval, so that the two agree. */
  void reconcile(double effect, double p) {
    if (p > alpha && (effect < low || effect > high)) {
      hasGaps |= Math.min(Math.abs(effect - low), Math.abs(effect - high)) > ROUGH * error;
      low = effect < low ? Math.min(effect, end(effect, -1)) : low;
      high = effect > high ? Math.max(effect, end(effect, 1)) : high;
    } else if (p <= alpha && effect > low && effect < high) {
      // Nearer an end than the search could tell, the null is itself the better end.
      double nudge = FINE * error;
      if (effect - low < ROUGH * error) {
        low = effect + nudge;
      } else if (high - effect < ROUGH * error) {
        high = effect - nudge;
      } else {
        hasGaps = true;
      }
    }
  }

  /** A null near the one at which the sum is 0, which a two-sided test must accept; or NaN. */
  private double centre() {
    double effect = test.nulls.start;
    for (int step = 0; step < MOST_STEPS && Double.isFinite(effect); step++) {
      Terms terms = terms(effect);
      // Where the null fits exactly, any other is rejected, and the unit matters little.
      error = Math.max(terms.observedSpread / test.rate(), 1e-9 * (Math.abs(effect) + 1e-60));
      if (Math.abs(terms.observed()) < 1
          && (alternative != Alternative.TWO_SIDED || margin(effect, 0) <= 0)) {
        return effect;
      }
      double next = effect + terms.observedSum / rate;
      double fall = (terms.observedSum - terms(next).observedSum) / (next - effect);
      rate = Math.abs(fall) > 1e-6 * test.rate() ? fall : rate;
      effect = next;
    }
    effect = test.nulls.start;
    rate = test.rate();
    error = Math.max(terms(effect).observedSpread / rate, Double.MIN_NORMAL);
    return alternative != Alternative.TWO_SIDED || margin(effect, 0) <= 0 ? effect : Double.NaN;
  }

  /** A parabola errs by a small part of its bend, so the bend may be some times the precision. */
  private Terms terms(double effect) {
    return test.termsWithin(effect, rough.isPresent() ? COARSE : 10 * FINE);
  }

  /** Positive for a null that is rejected, once {@code shift} is added to the critical sum. */
  private double margin(double effect, double shift) {
    Terms terms = terms(effect);
    double critical =
        criticals.computeIfAbsent(effect, key -> searched.of(terms, alternative, alpha));
    return (alternative.extremity(terms.observed()) - critical) * terms.observedSpread - shift;
  }

  private double end(double from, int side) {
    if (rough.isPresent()) {
      return endInTwoRounds(from, side);
    }
    double end = cross(from, side, 0, test.isSmooth() ? FINE : COARSE);
    if (test.isRagged() && Double.isFinite(end)) {
      for (double errors = 8; errors > 0.02; errors /= 1.4) {
        if (margin(end + side * errors * error, 0) <= 0) {
          hasGaps = true;
          return cross(end + side * errors * error, side, 0, FINE);
        }
      }
    }
    return end;
  }

  /** The rough critical value errs by much the same at every null near the end. */
  private double endInTwoRounds(double from, int side) {
    double end = cross(from, side, 0, ROUGH);
    if (Double.isInfinite(end)) {
      return end;
    }
    // Where one unit outweighs the rest, the tail is much steeper than a normal one.
    double nearest = nearestTried(end);
    Terms terms = terms(nearest);
    double halving =
        (searched.of(terms, alternative, alpha / 2) - criticals.get(nearest))
            * terms.observedSpread;
    double unit = Math.max(1e-3, Math.min(1, 5 * halving / (error * Math.abs(rate))));
    for (int round = 0; round < MOST_ROUNDS; round++) {
      nearest = nearestTried(end);
      terms = terms(nearest);
      double shift =
          (test.reference.tail(terms, alternative).critical(alpha) - criticals.get(nearest))
              * terms.observedSpread;
      // Over so short a way the margin is straight, which saves a training.
      double overshoot = margin(nearest, shift) / Math.abs(rate);
      if (unit == 1 && spreadRatio() < STRAIGHT && Math.abs(overshoot) < 2 * ROUGH * error) {
        return nearest - side * overshoot;
      }
      end = cross(nearest, side, shift, unit * ROUGH / 10);
      // Where the end has moved far, the rough value's error must be measured again.
      if (Double.isInfinite(end) || Math.abs(end - nearest) < 4 * unit * ROUGH * error) {
        break;
      }
    }
    return end;
  }

  /** The greatest spread at the nulls that were tried, over the least. */
  private double spreadRatio() {
    DoubleSummaryStatistics spreads =
        criticals.keySet().stream()
            .mapToDouble(effect -> terms(effect).observedSpread)
            .summaryStatistics();
    return spreads.getMax() / spreads.getMin();
  }

  private double nearestTried(double effect) {
    return criticals.keySet().stream()
        .min(Comparator.comparingDouble(tried -> Math.abs(tried - effect)))
        .orElseThrow();
  }

  /**
   * Far nulls are accepted again if the spread grows as fast as the sum, as with weak uptake. Where
   * it has hardly grown by either end, it cannot, and that saves two trainings.
   */
  private void lookFar(double centre) {
    if (alternative == Alternative.TWO_SIDED && high - low > 3 * error && spreadRatio() < STEADY) {
      return;
    }
    if (Double.isFinite(low) && margin(centre - FAR * error, 0) <= 0) {
      hasGaps = true;
      low = Double.NEGATIVE_INFINITY;
    }
    // So far out the outcomes are lost, and two differences have the same residuals but for sign.
    boolean mirrored =
        alternative == Alternative.TWO_SIDED
            && test.nulls.scale == NullScale.DIFFERENCE
            && test.isSmooth()
            && Double.isFinite(low);
    if (!mirrored && Double.isFinite(high) && margin(centre + FAR * error, 0) <= 0) {
      hasGaps = true;
      high = Double.POSITIVE_INFINITY;
    }
  }

  /**
   * Where the margin turns positive towards one side, or an infinity if it does not turn.
   *
   * <p>It aims a little past the end, since at the end itself an assignment ties with the observed
   * one, and the margin jumps.
   */
  private double cross(double from, int side, double shift, double precision) {
    double past = precision * error * Math.abs(rate);
    DoubleUnaryOperator miss =
        effect -> {
          double beyond = margin(effect, shift) - past;
          return Math.abs(beyond) < 0.9 * past ? 0 : beyond;
        };
    double near = from;
    double far = from;
    int direction = miss.applyAsDouble(from) < 0 ? side : -side;
    // Under a two-sided test, the sum may first have to pass through 0.
    double detour =
        alternative == Alternative.TWO_SIDED ? 2 * Math.max(0, side * terms(from).observedSum) : 0;
    double step = (Math.abs(miss.applyAsDouble(from)) + detour) / Math.abs(rate);
    for (int steps = 0; miss.applyAsDouble(far) * direction * side < 0; steps++) {
      if (Math.abs(far - from) > FAR * error) {
        return direction * Double.POSITIVE_INFINITY;
      }
      near = far;
      far += direction * step;
      double left = miss.applyAsDouble(far) / (miss.applyAsDouble(near) - miss.applyAsDouble(far));
      step *= steps < 3 && left > 0 ? Math.min(4, left) : 4;
    }
    double end = miss.applyAsDouble(far) == 0 ? far : refine(miss, near, far, precision * error);
    return miss.applyAsDouble(end) == 0 ? end - side * margin(end, shift) / slope(end, shift) : end;
  }

  private static double refine(
      DoubleUnaryOperator miss, double near, double far, double tolerance) {
    double share = miss.applyAsDouble(near) / (miss.applyAsDouble(near) - miss.applyAsDouble(far));
    double least = Math.min(near, far);
    double most = Math.max(near, far);
    double guess = Math.max(least, Math.min(most, near + share * (far - near)));
    return new BrentSolver(1e-15, tolerance / 2, 0).findRoot(miss, least, guess, most);
  }

  /** How steep the margin is, from the nearest other null that was tried. */
  private double slope(double effect, double shift) {
    double other =
        criticals.keySet().stream()
            .filter(tried -> tried != effect)
            .min(Comparator.comparingDouble(tried -> Math.abs(tried - effect)))
            .orElse(effect);
    double slope = Math.abs((margin(other, shift) - margin(effect, shift)) / (other - effect));
    return slope > 5e-4 * Math.abs(rate) ? slope : Math.abs(rate);
  }

  void describe(Results results) {
    NullScale scale = test.nulls.scale;
    results
        .add("conf_low", scale.unlink(low))
        .add("conf_high", scale.unlink(high))
        .addFlag("gaps", hasGaps)
        .addFlag("too_few", status == Status.TOO_FEW);
  }
}
