package pairedcrt.simulation;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleFunction;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * The simulation behind each point that a power calculation asks about, run at most once. Where a
 * larger effect would only shift the estimates, one simulation serves all effects.
 *
 * <p>With {@code elsewhere}, the caller runs them: the work stops at the first point that is not
 * among the {@code known_points} and their {@code blocks}, and is started afresh once that one is.
 */
final class PowerPoints {
  /** Stops the work to ask for a point. */
  static final class Wanted extends RuntimeException {
    private static final long serialVersionUID = 1L;
    final double pairs;
    final double gap;

    Wanted(double pairs, double gap) {
      this.pairs = pairs;
      this.gap = gap;
    }
  }

  private static final int MOST_PAIRS = 2_000;

  /** The most replicates that are kept to be shifted. */
  private static final long MOST_KEPT = 1_000_000;

  /** The most that a search may try, within the limit on a stratum. */
  final int mostPairs;

  final Options scenario;
  final Options options;
  final Hypothesis hypothesis;

  /** The mean under control, where the scenario has one that is known; and its possible range. */
  final double control;

  final double least;
  final double most;
  private final Inputs inputs;
  private final Monitor monitor;
  private final Map<List<Double>, Results> simulated = new HashMap<>();

  /** By the number of pairs, the figures at any gap. */
  private final Map<Double, DoubleFunction<Results>> byGap = new HashMap<>();

  PowerPoints(Inputs inputs, Monitor monitor) {
    this.inputs = inputs;
    this.monitor = monitor;
    scenario = Scenario.parse(inputs.text("scenario"));
    options =
        Options.parse(
            inputs.text("settings"),
            "populations",
            "assignments",
            "seed",
            "level",
            "threads",
            "power",
            "pairs",
            "effects",
            "direction",
            "scale",
            "alternative",
            "null",
            "elsewhere",
            "part",
            "parts");
    boolean onData = scenario.text("kind", "").equals("data");
    double[] outcomes = onData ? data().outcomes(false) : new double[0];
    control = onData ? data().sizeWeightedMean(outcomes) : scenario.number("control_mean", 0);
    boolean risk =
        onData
            ? Arrays.stream(outcomes).allMatch(value -> value >= 0 && value <= 1)
            : scenario.flag("binary", false);
    hypothesis = new Hypothesis(options, control);
    mostPairs =
        Math.min(
            MOST_PAIRS,
            onData
                ? DataScenario.mostPairs(data().sets())
                : new PlannedDesign(scenario).mostPairs());
    least =
        risk || scenario.flag("rate", false) || options.text("scale", "").equals("ratio")
            ? 0
            : Double.NEGATIVE_INFINITY;
    most = risk ? 1 : Double.POSITIVE_INFINITY;
  }

  /** The sign of the gaps that are looked for. */
  int direction() {
    return hypothesis.side != 0
        ? hypothesis.side
        : options.choice("direction", "increase", "decrease").equals("increase") ? 1 : -1;
  }

  private Trial data() {
    return new TrialColumns(inputs).potential();
  }

  Simulation simulation(double pairs, double gap) {
    Scenario drawn =
        Scenario.of(
            scenario.with("pairs", pairs).with("mean_effect", hypothesis.difference(gap)),
            this::data);
    return new Simulation(
        hypothesis.applyTo(drawn),
        inputs.texts("method"),
        options,
        options.seed(),
        hypothesis.side,
        Set.of());
  }

  /** Whether the effect adds to every treated outcome, and changes nothing else of a population. */
  private boolean effectIsShift() {
    return !scenario.flag("binary", false) && !scenario.has("k");
  }

  Results at(double pairs, double gap) {
    return simulated.computeIfAbsent(
        List.of(pairs, gap),
        key -> {
          Simulation simulation = simulation(pairs, gap);
          boolean served = !simulation.isExact() || gap * direction() >= 0;
          if (served && byGap.containsKey(pairs)) {
            monitor.advance(simulation.replicates());
            return byGap.get(pairs).apply(gap);
          }
          boolean here = !options.flag("elsewhere", false);
          // An exact test's shifts are not quite fresh simulations, which workers would run.
          if ((here || simulation.isExact())
              && served
              && effectIsShift()
              && simulation.followsShift()
              && (byGap.size() + 1) * simulation.replicates() <= MOST_KEPT) {
            DoubleFunction<Results> shifts = simulation.runForShifts(direction(), monitor);
            byGap.put(pairs, other -> shifts.apply(other - gap));
            return shifts.apply(0);
          }
          if (here) {
            return simulation.runAll(monitor);
          }
          double[] known = inputs.numbers("known_points");
          for (int k = 0; k < known.length; k += 2) {
            if (known[k] == pairs && known[k + 1] == gap) {
              return simulation.summarize(inputs.part(k / 2).numbers("blocks"));
            }
          }
          throw new Wanted(pairs, gap);
        });
  }

  /** An analysis that fails rejects nothing. */
  double power(double pairs, double gap) {
    Results point = at(pairs, gap);
    double done = point.values("replicates")[0];
    return done == 0 ? 0 : point.values("power")[0] * done / (done + point.values("failures")[0]);
  }
}
