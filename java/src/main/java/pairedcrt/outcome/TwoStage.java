package pairedcrt.outcome;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.People;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * The two-stage analysis of Hayes and Moulton (2017). Each cluster's observed total is set against
 * what covariates lead one to expect, and those values are regressed on arm and set, unweighted.
 */
public final class TwoStage {
  private final Sets sets;
  private final People people;
  private final double[] weights;
  private final double[] sizes;
  private final int[] arms;
  private final Monitor monitor;

  private TwoStage(Inputs inputs, Monitor monitor) {
    TrialColumns columns = new TrialColumns(inputs);
    sets = columns.sets();
    people = new People(columns);
    weights = inputs.numbers("person_weight");
    sizes = totals(person -> weights[person]);
    arms =
        IntStream.range(0, sets.count())
            .flatMap(set -> IntStream.range(0, sets.size(set)).map(slot -> sets.arm(set, slot)))
            .toArray();
    this.monitor = monitor;
  }

  /**
   * {@code person_weight} is each row's person-time or size, times any {@code sampling_weight}.
   * Half an event has its cluster's mean sampling weight, as a whole one would.
   *
   * <p>Both stages pull an effect towards none. For each arm, {@code retained} is the share that
   * the first leaves, and {@code overall} the ratio of its totals to the control's without the half
   * events and with them.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options = Options.parse(inputs.text("settings"), "scale", "family");
    boolean ratio = options.choice("scale", "ratio", "difference").equals("ratio");
    Family family =
        Family.valueOf(
            options.choice("family", "linear", "logistic", "poisson").toUpperCase(Locale.ROOT));
    return new TwoStage(inputs, monitor).run(ratio, family, inputs.numbers("sampling_weight"));
  }

  private Results run(boolean ratio, Family family, double[] sampling) {
    double[] outcomes = people.outcomes(0);
    double[] observed = totals(person -> weights[person] * outcomes[person]);
    double[] expected = expected(outcomes, family, ratio);
    double added =
        ratio && IntStream.range(0, sizes.length).anyMatch(k -> sizes[k] > 0 && observed[k] == 0)
            ? 0.5
            : 0;
    double[] sampled = totals(person -> sampling.length == 0 ? 1 : sampling[person]);
    double[] rows = totals(person -> 1);
    double[] raised =
        Vectors.tabulate(
            sizes.length, k -> rows[k] == 0 ? 0 : observed[k] + added * sampled[k] / rows[k]);
    Evaluation fit =
        compare(
            k ->
                ratio
                    ? Math.log(raised[k]) - Math.log(expected[k])
                    : (observed[k] - expected[k]) / sizes[k]);
    long shared =
        Arrays.stream(people.covariates())
            .filter(x -> isSharedInClusters(x, people, sizes.length))
            .count();
    Results results = new Results().add("added", added);
    for (int arm = 1; arm < sets.arms(); arm++) {
      fit.focus(sets.againstControl(arm));
      double df = fit.df(0)[0] - (double) shared;
      if (df < 1 || Double.isNaN(fit.estimate()[0])) {
        throw new Refusal(
            "too_few",
            "No degrees of freedom are left, since each covariate of clusters costs one. Use fewer of them.");
      }
      double base = ratioOfTotals(expected, arm);
      results
          .add("estimate", fit.estimate()[0])
          .add("std_error", Math.sqrt(fit.variance(0)[0]))
          .add("df", df)
          .add("retained", retained(arm))
          .add("overall", ratioOfTotals(observed, arm) / base, ratioOfTotals(raised, arm) / base);
    }
    return results;
  }

  private double[] totals(IntToDoubleFunction ofPerson) {
    double[] totals = new double[sets.clusters()];
    for (int person = 0; person < weights.length; person++) {
      totals[people.cluster(person)] += ofPerson.applyAsDouble(person);
    }
    return totals;
  }

  private double[] expected(double[] outcomes, Family family, boolean ratio) {
    double[] expectations =
        people.covariates().length == 0
            ? Vectors.tabulate(weights.length, k -> ratio ? 1 : 0)
            : ExpectedOutcomes.of(people, outcomes, weights, family, ratio, monitor);
    return totals(person -> weights[person] * expectations[person]);
  }

  /** The second stage. */
  private Evaluation compare(IntToDoubleFunction ofCluster) {
    double[] values =
        Vectors.tabulate(sizes.length, k -> sizes[k] == 0 ? 0 : ofCluster.applyAsDouble(k));
    if (!Arrays.stream(values).allMatch(Double::isFinite)) {
      throw new Refusal(
          "value",
          "A ratio needs every cluster's observed and expected total to be positive. Use scale = \"difference\".");
    }
    double[] present = Vectors.tabulate(sizes.length, k -> Math.signum(sizes[k]));
    return new Method("estimator=wls_p;variance=classical", 0)
        .runObserved(new Trial(sets, present, List.of(), values, values), monitor, 1);
  }

  /** What a linear analysis gives for an outcome that is 1 in the arm and 0 elsewhere. */
  private double retained(int arm) {
    double[] indicator =
        Vectors.tabulate(weights.length, person -> arms[people.cluster(person)] == arm ? 1 : 0);
    double[] expected = expected(indicator, Family.LINEAR, false);
    Evaluation fit = compare(k -> (arms[k] == arm ? 1 : 0) - expected[k] / sizes[k]);
    fit.focus(sets.againstControl(arm));
    return fit.estimate()[0];
  }

  private double ratioOfTotals(double[] values, int arm) {
    double[] totals = new double[sets.arms()];
    for (int cluster = 0; cluster < values.length; cluster++) {
      totals[arms[cluster]] += values[cluster];
    }
    return totals[arm] / totals[0];
  }

  private static boolean isSharedInClusters(double[] values, People people, int clusters) {
    double[] any = new double[clusters];
    for (int person = 0; person < values.length; person++) {
      any[people.cluster(person)] = values[person];
    }
    double tie = Covariate.ROUNDING * Vectors.largestMagnitude(values);
    return IntStream.range(0, values.length)
        .allMatch(person -> Math.abs(values[person] - any[people.cluster(person)]) <= tie);
  }
}
