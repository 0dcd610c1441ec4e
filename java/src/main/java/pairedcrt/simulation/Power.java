package pairedcrt.simulation;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.NormalDistribution;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Trial;

/** Power, detectable effects and pairs needed, from simulations that share their random numbers. */
public final class Power {
  private static final int MOST_PAIRS = 2_000;
  private static final int CURVE_POINTS = 9;

  private final Options scenario;
  private final Supplier<Trial> data;
  private final String method;
  private final Options options;
  private final Monitor monitor;
  private final double target;
  private final Map<List<Double>, Results> simulated = new HashMap<>();

  public Power(
      String scenario, Supplier<Trial> data, String method, String settings, Monitor monitor) {
    this.scenario = Scenario.parse(scenario);
    this.data = data;
    this.method = method;
    this.monitor = monitor;
    options =
        Options.parse(
            settings,
            "populations",
            "assignments",
            "seed",
            "level",
            "threads",
            "power",
            "pairs",
            "effects",
            "direction");
    target = options.number("power", 0.8, 0.1, 0.999);
  }

  public Results run() {
    double[] pairs = options.numbers("pairs");
    double[] effects = options.numbers("effects");
    if (pairs.length == 0) {
      throw new Refusal("argument", "`pairs` must list at least one number of pairs.");
    }
    monitor.expect(
        simulation(pairs[0], 0).replicates()
            * (pairs.length * (8L + CURVE_POINTS + effects.length) + 6L * effects.length));
    Results results = new Results();
    for (double count : pairs) {
      double effect = detectable(count);
      results
          .add("detectable", effect)
          .add("detectable_se", Double.isNaN(effect) ? effect : detectableError(count, effect));
    }
    double reach =
        Vectors.largestMagnitude(
            Arrays.stream(results.values("detectable")).filter(Double::isFinite).toArray());
    double end = direction() * Math.min(room(), reach > 0 ? 1.4 * reach : normalGuess(pairs[0]));
    double[] grid =
        effects.length > 1
            ? effects
            : DoubleStream.concat(
                    Arrays.stream(
                        Vectors.tabulate(CURVE_POINTS, k -> end * k / (CURVE_POINTS - 1))),
                    Arrays.stream(effects))
                .sorted()
                .distinct()
                .toArray();
    for (double count : pairs) {
      for (double effect : grid) {
        Results point = at(count, effect);
        results
            .add("curve_pairs", count)
            .add("curve_effect", effect)
            .add("curve_power", power(count, effect))
            .add("curve_se", point.values("power_se"))
            .add("curve_failures", point.values("failures"));
      }
    }
    for (double effect : effects) {
      double needed = effect == 0 ? Double.NaN : pairsNeeded(effect, pairs[0]);
      boolean found = !Double.isNaN(needed);
      results
          .add("needed", needed)
          .add("needed_power", found ? power(needed, effect) : needed)
          .add("needed_se", found ? at(needed, effect).values("power_se")[0] : needed);
    }
    return results;
  }

  private Simulation simulation(double pairs, double effect) {
    return new Simulation(
        Scenario.of(scenario.with("pairs", pairs).with("mean_effect", effect), data),
        new String[] {method},
        options,
        options.seed());
  }

  private Results at(double pairs, double effect) {
    return simulated.computeIfAbsent(
        List.of(pairs, effect), key -> simulation(pairs, effect).runAll(monitor));
  }

  /** An analysis that fails rejects nothing. */
  private double power(double pairs, double effect) {
    Results point = at(pairs, effect);
    double done = point.values("replicates")[0];
    return done == 0 ? 0 : point.values("power")[0] * done / (done + point.values("failures")[0]);
  }

  private double direction() {
    return options.choice("direction", "increase", "decrease").equals("increase") ? 1 : -1;
  }

  /** The largest effect that the outcome allows. */
  private double room() {
    double base = scenario.number("control_mean", 0);
    return scenario.flag("binary", false)
        ? 0.999 * (direction() > 0 ? 1 - base : base)
        : Double.POSITIVE_INFINITY;
  }

  private double normalGuess(double pairs) {
    NormalDistribution normal = NormalDistribution.of(0, 1);
    double multiple =
        normal.inverseCumulativeProbability(target)
            + normal.inverseSurvivalProbability((1 - options.number("level", 0.95)) / 2);
    double guess = multiple * Math.sqrt(at(pairs, 0).values("mse")[0]);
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
    DoubleUnaryOperator shortfall = size -> power(pairs, direction() * size) - target;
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
    return direction() * new BrentSolver(1e-4, 0, 2e-4).findRoot(shortfall, low, high);
  }

  /** The simulation error of the power there, over the slope of the curve. */
  private double detectableError(double pairs, double effect) {
    double slope = (power(pairs, effect) - power(pairs, 0.95 * effect)) / Math.abs(0.05 * effect);
    return at(pairs, effect).values("power_se")[0] / slope;
  }

  /** NaN beyond {@link #MOST_PAIRS}. */
  private double pairsNeeded(double effect, double knownPairs) {
    double guess = knownPairs * Math.pow(normalGuess(knownPairs) / effect, 2);
    if (guess > 2 * MOST_PAIRS) {
      return Double.NaN;
    }
    int enough = (int) Math.max(3, Math.min(MOST_PAIRS, guess));
    int tooFew = enough;
    int step = Math.max(1, enough / 30);
    for (; !reaches(enough, effect); step *= 2) {
      if (enough == MOST_PAIRS) {
        return Double.NaN;
      }
      tooFew = enough;
      enough = Math.min(MOST_PAIRS, enough + step);
    }
    for (; reaches(tooFew, effect); step *= 2) {
      enough = tooFew;
      tooFew = Math.max(1, tooFew - step);
    }
    while (enough - tooFew > 1) {
      int middle = (enough + tooFew) / 2;
      if (reaches(middle, effect)) {
        enough = middle;
      } else {
        tooFew = middle;
      }
    }
    return enough;
  }

  private boolean reaches(int pairs, double effect) {
    try {
      return pairs >= 2 && power(pairs, effect) >= target;
    } catch (Refusal refusal) {
      if (refusal.kind().equals("too_few")) {
        return false;
      }
      throw refusal;
    }
  }
}
