package pairedcrt.analysis;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Method;
import pairedcrt.trial.TrialColumns;

/** The work that asks for contrasts: of fits, or of estimates that the caller holds. */
public final class ContrastReport {
  private ContrastReport() {}

  /**
   * Fits the trials, and gives the contrast for each row of {@code weights}. Settings may ask for a
   * {@code joint} result: the Wald test that all are 0, max-t p-values, or the first over the
   * second.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options =
        Options.parse(inputs.text("settings"), "scale", "joint", "null", "alternative", "threads");
    Scale scale =
        Scale.valueOf(
            options.choice("scale", "difference", "ratio", "odds").toUpperCase(Locale.ROOT));
    List<Column> columns = Column.all(inputs, Parallel.threads(options), monitor);
    int arms = columns.get(0).trial.sets().arms();
    double[] weights = inputs.numbers("weights");
    double[][] rows = Vectors.columns(weights, arms * columns.size());
    ArmMeans means =
        new ArmMeans(columns, scale != Scale.DIFFERENCE || ArmMeans.needsMeans(weights, arms));
    Estimates contrasts = means.weighted(rows, scale);
    double[] df = Vectors.tabulate(rows.length, k -> means.df(rows[k]));
    Results results = new Results().add("mean", means.means()).add("df", df);
    if (IntStream.range(0, rows.length).anyMatch(k -> Double.isNaN(contrasts.value(k)))) {
      return results.addText("fault", "range");
    }
    switch (options.choice("joint", "none", "wald", "max_t", "quotient")) {
      case "wald":
        return contrasts.wald(Arrays.stream(df).min().orElseThrow()).add("mean", means.means());
      case "quotient":
        return contrasts.describe(results).add("quotient", quotient(contrasts));
      case "max_t":
        return contrasts.describe(results).add("p_adjusted", maxT(contrasts, df, options, monitor));
      default:
        return contrasts.describe(results);
    }
  }

  private static double[] maxT(Estimates contrasts, double[] df, Options options, Monitor monitor) {
    String alternative = options.choice("alternative", "two.sided", "less", "greater");
    double sign = alternative.equals("less") ? -1 : 1;
    double[] nulls = options.numbers("null");
    MaxT largest = new MaxT(contrasts, alternative.equals("two.sided"), monitor);
    return Vectors.tabulate(
        df.length,
        k -> {
          double distance = contrasts.value(k) - nulls[k % nulls.length];
          return largest.pValue(distance == 0 ? 0 : sign * distance / contrasts.error(k), df[k]);
        });
  }

  /** The first estimate over the second, and its standard error. */
  private static double[] quotient(Estimates two) {
    Estimates ratio = two.transform(List.of(Contrast.quotient(two, 0, 1)));
    return new double[] {ratio.value(0), ratio.error(0)};
  }

  /** The two arms' means in the first outcome, with their log ratio and log odds ratio. */
  public static Results armMeans(Inputs inputs, Monitor monitor) {
    TrialColumns trial = new TrialColumns(inputs);
    String method = inputs.text("method");
    if (new Method(method, trial.covariateCount()).estimator().equals("wls")) {
      method += ";variance=cr1";
    }
    int threads = Parallel.threads(Options.parse(inputs.text("settings"), "threads"));
    ArmMeans arms = new ArmMeans(List.of(new Column(trial, 0, method, monitor, threads)), true);
    double[][] effect = {{-1, 1}};
    Estimates means = arms.weighted(new double[][] {{1, 0}, {0, 1}}, Scale.DIFFERENCE);
    Estimates ratio = arms.weighted(effect, Scale.RATIO);
    Estimates odds = arms.weighted(effect, Scale.ODDS);
    return new Results()
        .add("df", arms.df(effect[0]))
        .add("mean", arms.means())
        .add("mean_std_error", means.error(0), means.error(1))
        .add("log_ratio", ratio.value(0), ratio.error(0))
        .add("log_odds_ratio", odds.value(0), odds.error(0));
  }

  /** The first of two given estimates over the second. */
  public static Results ratio(Inputs inputs) {
    double[] estimates = inputs.numbers("estimates");
    double[] covariance = inputs.numbers("covariance");
    Refusal.unless(
        estimates.length == 2 && covariance.length == 4 && covariance[0] >= 0 && covariance[3] >= 0,
        "A ratio needs two estimates and their 2 by 2 covariance.");
    double[] ratio = quotient(new Estimates(estimates, Vectors.columns(covariance, 2)));
    return new Results().add("estimate", ratio[0]).add("std_error", ratio[1]);
  }

  /** The test that given estimates are equal. {@code influences} has a column of terms for each. */
  public static Results homogeneity(Inputs inputs) {
    double[] values = inputs.numbers("estimates");
    double[] errors = inputs.numbers("standardErrors");
    double[] df = inputs.unbounded("df");
    int groups = values.length;
    Refusal.unless(
        groups >= 2
            && errors.length == groups
            && df.length == groups
            && IntStream.range(0, groups).allMatch(k -> errors[k] >= 0 && df[k] > 0),
        "Give an estimate, a standard error and df for each of two or more groups.");
    double[][] terms =
        Vectors.columns(inputs.numbers("influences"), inputs.numbers("influences").length / groups);
    Refusal.unless(terms.length == groups, "Give a column of influences for each group.");
    int[] sets = IntStream.range(0, terms[0].length).toArray();
    Estimates estimates =
        Estimates.of(
            IntStream.range(0, groups)
                .mapToObj(
                    k ->
                        new Estimate(values[k], errors[k], df[k], terms[k], sets, new double[] {1}))
                .collect(Collectors.toList()));
    Results test =
        estimates
            .transform(
                IntStream.range(1, groups)
                    .mapToObj(k -> Contrast.difference(estimates, k, 0))
                    .collect(Collectors.toList()))
            .wald(Arrays.stream(df).min().orElseThrow());
    if (Double.isNaN(test.values("p_value")[0])) {
      throw new Refusal(
          "value",
          "The groups' differences have no variance, or outnumber their df, so they cannot be tested. Merge groups.");
    }
    return test;
  }
}
