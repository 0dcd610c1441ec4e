package pairedcrt.outcome;

import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.FDistribution;
import org.apache.commons.statistics.distribution.GammaDistribution;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/**
 * Poisson intervals for rare events. A few events say little of their own variance, so an interval
 * that estimates it must be no narrower. For a ratio it is that of Clopper and Pearson for the
 * treated arm's share of the events, in its F form, and for one arm's mean it is Garwood's.
 */
public final class RareEvents {
  /** With this many events in each arm, an estimated variance is good enough. */
  private static final int FEW_EVENTS = 50;

  /** From this risk on, a Poisson variance is too large. */
  private static final double COMMON_RISK = 0.1;

  private RareEvents() {}

  /**
   * Each cluster has an {@code arm} of 0 or 1, a count as its {@code event}, and a {@code size} in
   * people or person-time. The setting {@code estimate} is the ratio to centre on, and {@code risk}
   * says that sizes are people. The results are empty unless the events are rare. If all clusters
   * are in arm 1, the interval is for their mean, and two-sided.
   */
  public static Results of(Inputs inputs) {
    Options options =
        Options.parse(inputs.text("settings"), "estimate", "risk", "level", "null", "alternative");
    int[] arm = inputs.integers("arm");
    double[] counts = inputs.numbers("event");
    double[] sizes = inputs.numbers("size");
    double[] events = new double[2];
    double[] exposure = new double[2];
    for (int k = 0; k < arm.length; k++) {
      Refusal.unless(
          (arm[k] == 0 || arm[k] == 1) && counts[k] >= 0 && sizes[k] > 0,
          "Give each cluster an arm of 0 or 1, its count of events, and a positive size.");
      events[arm[k]] += counts[k];
      exposure[arm[k]] += sizes[k];
    }
    int fewer = exposure[0] > 0 && events[0] < events[1] ? 0 : 1;
    if (events[fewer] >= FEW_EVENTS
        || (exposure[0] > 0 && events[1 - fewer] == 0)
        || (options.flag("risk", false) && events[fewer] >= COMMON_RISK * exposure[fewer])
        || exposure[fewer] == 0) {
      return new Results();
    }
    if (exposure[0] == 0) {
      return ofMean(events[1], exposure[1], options);
    }
    double[] worth = events.clone();
    double crude = events[1] / exposure[1] / (events[0] / exposure[0]);
    double adjustment = events[fewer] == 0 ? 1 : options.number("estimate", crude) / crude;
    if (events[fewer] == 0) {
      // No other interval allows for clustering here, so the other arm's events count for less.
      int[] rest = IntStream.range(0, arm.length).filter(k -> arm[k] != fewer).toArray();
      worth[1 - fewer] /= dispersion(Vectors.pick(counts, rest), Vectors.pick(sizes, rest));
    }
    double unit = adjustment * exposure[0] / exposure[1];
    Side above = new Side(events[1], events[0], worth[0], unit);
    Side below = new Side(events[0], events[1], worth[1], 1 / unit);
    String alternative = options.choice("alternative", "two.sided", "less", "greater");
    int sides = alternative.equals("two.sided") ? 2 : 1;
    double tail = (1 - options.level()) / sides;
    double ratio = options.number("null", 1, Double.MIN_NORMAL, Double.MAX_VALUE);
    boolean less = alternative.equals("less");
    boolean greater = alternative.equals("greater");
    double least = Math.min(greater ? 1 : above.chance(ratio), less ? 1 : below.chance(1 / ratio));
    return new Results()
        .add("conf_low", less ? 0 : 1 / below.end(tail))
        .add("conf_high", greater ? Double.POSITIVE_INFINITY : above.end(tail))
        .add("p_value", Math.min(1, sides * least));
  }

  /** An adjustment may take a mean below 0, so the interval is shifted to it, and not scaled. */
  private static Results ofMean(double events, double exposure, Options options) {
    double tail = (1 - options.level()) / 2;
    double shift = Math.max(0, options.number("estimate", events / exposure)) - events / exposure;
    double low =
        events > 0 ? GammaDistribution.of(events, 1).inverseCumulativeProbability(tail) : 0;
    double high = GammaDistribution.of(events + 1, 1).inverseSurvivalProbability(tail);
    return new Results()
        .add("conf_low", low / exposure + shift)
        .add("conf_high", high / exposure + shift);
  }

  /** Pearson's, and at least that of Poisson counts. */
  private static double dispersion(double[] counts, double[] sizes) {
    double[] expected = Vectors.scaled(Vectors.sum(counts) / Vectors.sum(sizes), sizes);
    double squares =
        IntStream.range(0, counts.length)
            .mapToDouble(k -> Math.pow(counts[k] - expected[k], 2) / expected[k])
            .sum();
    return Math.max(1, squares / Math.max(1, counts.length - 1));
  }

  /** How large one arm's ratio to the other may be. */
  private static final class Side {
    private final double centre;
    private final FDistribution spread;

    /** The other arm's events are worth so many independent ones. */
    Side(double own, double other, double otherWorth, double unit) {
      centre = unit * (own + 1) / other;
      spread = FDistribution.of(2 * (own + 1), other > 0 ? 2 * otherWorth : 1);
    }

    double end(double tail) {
      return centre * spread.inverseSurvivalProbability(tail);
    }

    /** Of so few events or fewer, under a ratio. */
    double chance(double ratio) {
      return spread.survivalProbability(ratio / centre);
    }
  }
}
