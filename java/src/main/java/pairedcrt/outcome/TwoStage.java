package pairedcrt.outcome;

import java.util.Arrays;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.People;
import pairedcrt.trial.Sets;
import pairedcrt.trial.TrialColumns;

/**
 * The two-stage analysis of Hayes and Moulton (2017). Each cluster's observed total is set against
 * what covariates lead one to expect, and those values are regressed on arm and set, unweighted.
 *
 * <p>The textbook's first stage ignores the arms, and so takes up part of the effect, and its half
 * events pull a ratio towards 1. By default the first stage has the arms, covariates of clusters go
 * to the second, and a cluster without events makes that a quasi-Poisson regression.
 */
public final class TwoStage {
  private final Sets sets;
  private final People people;
  private final double[] weights;
  private final double[] sizes;
  private final int[] arms;
  private final boolean ratio;
  private final boolean textbook;
  private final Family family;
  private final Monitor monitor;

  private TwoStage(Inputs inputs, Monitor monitor) {
    Options options = Options.parse(inputs.text("settings"), "scale", "family", "textbook");
    ratio = options.choice("scale", "ratio", "difference").equals("ratio");
    textbook = options.flag("textbook", false);
    family =
        Family.valueOf(
            options.choice("family", "linear", "logistic", "poisson").toUpperCase(Locale.ROOT));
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
   * Half an event has its cluster's mean sampling weight, as a whole one would. Where an arm has no
   * events, a ratio's log is infinite and has no error.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    return new TwoStage(inputs, monitor).run(inputs.numbers("sampling_weight"));
  }

  private Results run(double[] sampling) {
    double[] outcomes = people.outcomes(0);
    double[] observed = totals(person -> weights[person] * outcomes[person]);
    double[] expected = firstStage(outcomes);
    boolean sparse =
        ratio && IntStream.range(0, sizes.length).anyMatch(k -> sizes[k] > 0 && observed[k] == 0);
    if (sparse && textbook) {
      double[] sampled = totals(person -> sampling.length == 0 ? 1 : sampling[person]);
      double[] rows = totals(person -> 1);
      Arrays.setAll(observed, k -> rows[k] == 0 ? 0 : observed[k] + 0.5 * sampled[k] / rows[k]);
    }
    Family second = sparse && !textbook ? Family.POISSON : Family.LINEAR;
    double[][] shared =
        Arrays.stream(people.covariates())
            .filter(this::isSharedInClusters)
            .map(this::ofClusters)
            .toArray(double[][]::new);
    ExpectedOutcomes fit =
        secondStage(
            values(observed, expected, second), textbook ? new double[0][] : shared, second);
    double df = fit.df() - (textbook ? shared.length : 0);
    double[] ofArms = new double[sets.arms()];
    IntStream.range(0, arms.length).forEach(k -> ofArms[arms[k]] += observed[k]);
    Results results = new Results();
    for (int arm = 1; arm < sets.arms(); arm++) {
      boolean lacksEvents = ratio && (ofArms[arm] == 0 || ofArms[0] == 0);
      if (!lacksEvents && (df < 1 || Double.isNaN(fit.slope(arm - 1)))) {
        throw new Refusal(
            "too_few",
            second == Family.POISSON
                ? "Too few sets have events to leave a ratio any degrees of freedom. Use scale = \"difference\", or fewer covariates of clusters."
                : "No degrees of freedom are left, since each covariate of clusters costs one. Use fewer of them.");
      }
      results
          .add("estimate", lacksEvents ? Math.log(ofArms[arm] / ofArms[0]) : fit.slope(arm - 1))
          .add("std_error", lacksEvents ? Double.NaN : fit.error(arm - 1))
          .add("df", Math.max(1, df));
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

  /** Each cluster's expected total, which by default is that under control. */
  private double[] firstStage(double[] outcomes) {
    double[][] covariates =
        Arrays.stream(people.covariates())
            .filter(x -> textbook || !isSharedInClusters(x))
            .toArray(double[][]::new);
    if (covariates.length == 0) {
      return ratio ? sizes : new double[sizes.length];
    }
    double[][] columns =
        textbook
            ? covariates
            : afterArms(IntStream.range(0, weights.length).map(people::arm).toArray(), covariates);
    double[] expected =
        new ExpectedOutcomes(people.bySet(), columns, outcomes, weights, family, monitor)
            .expected(columns.length - covariates.length, ratio);
    return totals(person -> weights[person] * expected[person]);
  }

  private double[] values(double[] observed, double[] expected, Family second) {
    double[] values = new double[sizes.length];
    for (int k = 0; k < values.length; k++) {
      if (sizes[k] == 0) {
        continue;
      }
      if (ratio && !(observed[k] >= 0 && expected[k] > 0)) {
        throw new Refusal(
            "value",
            "A ratio needs every cluster's observed and expected total to be positive. Use scale = \"difference\".");
      }
      double value = ratio ? observed[k] / expected[k] : (observed[k] - expected[k]) / sizes[k];
      values[k] = ratio && second == Family.LINEAR ? Math.log(value) : value;
    }
    return values;
  }

  private ExpectedOutcomes secondStage(double[] values, double[][] covariates, Family second) {
    int[][] filled =
        IntStream.range(0, sets.count())
            .mapToObj(
                set ->
                    IntStream.range(sets.first(set), sets.first(set + 1))
                        .filter(k -> sizes[k] > 0)
                        .toArray())
            .toArray(int[][]::new);
    double[] ones = Vectors.tabulate(values.length, k -> 1);
    return new ExpectedOutcomes(filled, afterArms(arms, covariates), values, ones, second, monitor);
  }

  /** An indicator of each treated arm, and then the covariates. */
  private double[][] afterArms(int[] armOfRow, double[][] covariates) {
    return Stream.concat(
            IntStream.range(1, sets.arms())
                .mapToObj(
                    arm -> Vectors.tabulate(armOfRow.length, k -> armOfRow[k] == arm ? 1 : 0)),
            Arrays.stream(covariates))
        .toArray(double[][]::new);
  }

  /** The value of one person of each cluster. */
  private double[] ofClusters(double[] values) {
    double[] any = new double[sizes.length];
    for (int person = 0; person < values.length; person++) {
      any[people.cluster(person)] = values[person];
    }
    return any;
  }

  private boolean isSharedInClusters(double[] values) {
    double[] any = ofClusters(values);
    double tie = Covariate.ROUNDING * Vectors.largestMagnitude(values);
    return IntStream.range(0, values.length)
        .allMatch(person -> Math.abs(values[person] - any[people.cluster(person)]) <= tie);
  }
}
