package pairedcrt.outcome;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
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
  private TwoStage() {}

  /**
   * {@code person_weight} is each row's person-time or size, times any {@code sampling_weight}.
   * Half an event has its cluster's mean sampling weight, as a whole one would.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options = Options.parse(inputs.text("settings"), "scale", "family");
    boolean ratio = options.choice("scale", "ratio", "difference").equals("ratio");
    Family family =
        Family.valueOf(
            options.choice("family", "linear", "logistic", "poisson").toUpperCase(Locale.ROOT));
    TrialColumns columns = new TrialColumns(inputs);
    Sets sets = columns.sets();
    People people = new People(columns);
    double[] weights = inputs.numbers("person_weight");
    double[] expectations =
        people.covariates().length == 0
            ? Vectors.tabulate(weights.length, k -> ratio ? 1 : 0)
            : ExpectedOutcomes.of(people, weights, family, ratio, monitor);
    double[] sizes = new double[sets.clusters()];
    double[] observed = new double[sizes.length];
    double[] expected = new double[sizes.length];
    double[] sampling = inputs.numbers("sampling_weight");
    double[] sampled = new double[sizes.length];
    double[] rows = new double[sizes.length];
    for (int person = 0; person < weights.length; person++) {
      sampled[people.cluster(person)] += sampling.length == 0 ? 1 : sampling[person];
      rows[people.cluster(person)]++;
      sizes[people.cluster(person)] += weights[person];
      observed[people.cluster(person)] += weights[person] * people.outcomes(0)[person];
      expected[people.cluster(person)] += weights[person] * expectations[person];
    }
    double added =
        ratio && IntStream.range(0, sizes.length).anyMatch(k -> sizes[k] > 0 && observed[k] == 0)
            ? 0.5
            : 0;
    double[] values =
        Vectors.tabulate(
            sizes.length,
            k ->
                sizes[k] == 0
                    ? 0
                    : ratio
                        ? Math.log(observed[k] + added * sampled[k] / rows[k])
                            - Math.log(expected[k])
                        : (observed[k] - expected[k]) / sizes[k]);
    if (!Arrays.stream(values).allMatch(Double::isFinite)) {
      throw new Refusal(
          "value",
          "A ratio needs every cluster's observed and expected total to be positive. Use scale = \"difference\".");
    }
    Trial second =
        new Trial(
            sets,
            Vectors.tabulate(sizes.length, k -> Math.signum(sizes[k])),
            List.of(),
            values,
            values);
    Evaluation fit =
        new Method("estimator=wls_p;variance=classical", 0).runObserved(second, monitor, 1);
    Results results = new Results().add("added", added);
    for (int arm = 1; arm < sets.arms(); arm++) {
      fit.focus(sets.againstControl(arm));
      double df =
          fit.df(0)[0]
              - (double)
                  Arrays.stream(people.covariates())
                      .filter(x -> isSharedInClusters(x, people, sizes.length))
                      .count();
      if (df < 1 || Double.isNaN(fit.estimate()[0])) {
        throw new Refusal(
            "too_few",
            "No degrees of freedom are left, since each covariate of clusters costs one. Use fewer of them.");
      }
      results
          .add("estimate", fit.estimate()[0])
          .add("std_error", Math.sqrt(fit.variance(0)[0]))
          .add("df", df);
    }
    return results;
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
