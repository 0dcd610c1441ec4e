package pairedcrt.simulation;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.NormalDistribution;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/**
 * Power, detectable effects and pairs needed, from simulations that share their random numbers.
 * Inside, an effect is its gap from the null.
 */
public final class Power {

  private static final int CURVE_POINTS = 9;
  private static final NormalDistribution NORMAL = NormalDistribution.of(0, 1);

  private final PowerPoints points;
  private final Hypothesis hypothesis;
  private final Options options;
  private final double target;

  private Power(PowerPoints points) {
    this.points = points;
    hypothesis = points.hypothesis;
    options = points.options;
    target = options.number("power", 0.8, 0.1, 0.999);
  }

  public static Results of(Inputs inputs, Monitor monitor) {
    try {
      return new Power(new PowerPoints(inputs, monitor)).run(monitor);
    } catch (PowerPoints.Wanted wanted) {
      return new Results().add("wanted", wanted.pairs, wanted.gap);
    }
  }

  /** The blocks of one part of the {@code point} that was wanted. */
  public static Results part(Inputs inputs, Monitor monitor) {
    double[] point = inputs.numbers("point");
    Refusal.unless(point.length == 2, "Give the `point` that `power` wanted.");
    return new Results()
        .add(
            "blocks",
            new PowerPoints(inputs, monitor).simulation(point[0], point[1]).runPart(monitor));
  }

  private Results run(Monitor monitor) {
    double[] pairs = options.numbers("pairs");
    double[] effects = options.numbers("effects");
    Refusal.unless(pairs.length > 0, "`pairs` must list at least one number of pairs.");
    monitor.expect(
        points.simulation(pairs[0], 0).replicates()
            * (pairs.length * (8L + CURVE_POINTS + effects.length) + 6L * effects.length));
    Results results =
        new Results().add("control_risk", points.most == 1 ? points.control : Double.NaN);
    double reach = 0;
    for (double count : pairs) {
      double gap = detectable(count);
      reach = Double.isNaN(gap) ? reach : Math.max(reach, Math.abs(gap));
      results
          .add("detectable", hypothesis.effect(gap))
          .add(
              "detectable_se",
              Double.isNaN(gap) ? gap : hypothesis.slope() * detectableError(count, gap));
    }
    double end =
        points.direction() * Math.min(room(), reach > 0 ? 1.4 * reach : normalGuess(pairs[0]));
    double[] grid =
        effects.length > 1
            ? effects
            : DoubleStream.concat(
                    Arrays.stream(
                        Vectors.tabulate(
                            CURVE_POINTS, k -> hypothesis.effect(end * k / (CURVE_POINTS - 1)))),
                    Arrays.stream(effects))
                .sorted()
                .distinct()
                .toArray();
    for (double count : pairs) {
      for (double effect : grid) {
        addCurvePoint(count, effect, results);
      }
    }
    for (double effect : effects) {
      addNeeded(hypothesis.gap(effect), pairs[0], results);
    }
    return results;
  }

  private void addCurvePoint(double pairs, double effect, Results results) {
    double gap = hypothesis.gap(effect);
    Results point = points.at(pairs, gap);
    results
        .add("curve_pairs", pairs)
        .add("curve_effect", effect)
        .add("curve_power", points.power(pairs, gap))
        .add("curve_se", point.values("power_se"))
        .add("curve_failures", point.values("failures"));
    if (isPlan()) {
      results.add(
          "curve_hayes_bennett",
          NORMAL.cumulativeProbability(
              Math.sqrt(pairs - sparePairs()) * signalOfOnePair(gap) - criticalValue()));
    }
  }

  private void addNeeded(double gap, double knownPairs, Results results) {
    boolean testable = gap != 0 && gap * hypothesis.side >= 0;
    double needed = testable ? pairsNeeded(gap, knownPairs) : Double.NaN;
    boolean found = !Double.isNaN(needed);
    results
        .add("needed", needed)
        .add("needed_power", found ? points.power(needed, gap) : needed)
        .add("needed_se", found ? points.at(needed, gap).values("power_se")[0] : needed);
    if (isPlan()) {
      results.add(
          "needed_hayes_bennett",
          testable
              ? Math.ceil(sparePairs() + Math.pow(normalMultiple() / signalOfOnePair(gap), 2))
              : Double.NaN);
    }
  }

  /** What Hayes and Bennett add for the t distribution, which costs less without matching. */
  private int sparePairs() {
    return new PlannedDesign(points.scenario).isUnmatched() ? 1 : 2;
  }

  private boolean isPlan() {
    return points.scenario.text("kind", "").equals("plan");
  }

  /** The gap over the standard deviation of a pair's difference, in Hayes and Bennett's formula. */
  private double signalOfOnePair(double gap) {
    double variance =
        new PlannedOutcome(points.scenario)
            .pairVariance(
                points.control, points.control + hypothesis.difference(gap), hypothesis.ratio);
    return (hypothesis.side == 0 ? Math.abs(gap) : hypothesis.side * gap) / Math.sqrt(variance);
  }

  /** The largest gap that the outcome allows. */
  private double room() {
    return 0.999
        * points.direction()
        * hypothesis.gapAtMean(points.direction() > 0 ? points.most : points.least);
  }

  private double criticalValue() {
    return NORMAL.inverseSurvivalProbability(
        (1 - options.level()) / (hypothesis.side == 0 ? 2 : 1));
  }

  private double normalMultiple() {
    return NORMAL.inverseCumulativeProbability(target) + criticalValue();
  }

  private double normalGuess(double pairs) {
    double guess = normalMultiple() * Math.sqrt(points.at(pairs, 0).values("mse")[0]);
    if (!(guess > 0)) {
      throw new Refusal(
          "too_few",
          "The method gives no varying estimate with "
              + (int) pairs
              + " pairs. Use more pairs or fewer covariates, and check that the outcome varies.");
    }
    return guess;
  }

  /** NaN if no effect reaches the target. */
  private double detectable(double pairs) {
    DoubleUnaryOperator shortfall = size -> points.power(pairs, points.direction() * size) - target;
    double low = 0;
    double high = Math.min(room(), normalGuess(pairs));
    for (int step = 0; shortfall.applyAsDouble(high) < 0; step++) {
      if (high == room() || step > 12) {
        return Double.NaN;
      }
      low = high;
      high = Math.min(room(), high * (1.15 + 0.2 * step));
    }
    if (shortfall.applyAsDouble(low) >= 0) {
      return 0;
    }
    return points.direction() * new BrentSolver(1e-4, 0, 2e-4).findRoot(shortfall, low, high);
  }

  /** The simulation error of the power there, over the slope of the curve. */
  private double detectableError(double pairs, double gap) {
    double slope =
        (points.power(pairs, gap) - points.power(pairs, 0.95 * gap)) / Math.abs(0.05 * gap);
    return points.at(pairs, gap).values("power_se")[0] / slope;
  }

  /** NaN beyond the most pairs that may be tried. */
  private double pairsNeeded(double gap, double knownPairs) {
    double guess = knownPairs * Math.pow(normalGuess(knownPairs) / gap, 2);
    if (guess > 2 * points.mostPairs) {
      return Double.NaN;
    }
    int enough = (int) Math.max(3, Math.min(points.mostPairs, guess));
    int tooFew = enough;
    int step = Math.max(1, enough / 30);
    for (; !reaches(enough, gap); step *= 2) {
      if (enough == points.mostPairs) {
        return Double.NaN;
      }
      tooFew = enough;
      enough = Math.min(points.mostPairs, enough + step);
    }
    for (; reaches(tooFew, gap); step *= 2) {
      enough = tooFew;
      tooFew = Math.max(1, tooFew - step);
    }
    while (enough - tooFew > 1) {
      int middle = (enough + tooFew) / 2;
      if (reaches(middle, gap)) {
        enough = middle;
      } else {
        tooFew = middle;
      }
    }
    return enough;
  }

  private boolean reaches(int pairs, double gap) {
    try {
      return pairs >= 2 && points.power(pairs, gap) >= target;
    } catch (Refusal refusal) {
      if (refusal.kind().equals("too_few")) {
        return false;
      }
      throw refusal;
    }
  }
}
