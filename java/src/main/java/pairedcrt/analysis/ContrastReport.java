package pairedcrt.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.TrialColumns;

/** The work that asks for contrasts: of fits, or of estimates that the caller holds. */
public final class ContrastReport {
  private ContrastReport() {}

  /**
   * Contrasts of the {@code arm_means} that fits gave, one array for each column. Each {@code
   * weight} belongs to a {@code contrast}, a {@code column} and an {@code arm}, all from 0.
   * Settings may ask for a {@code joint} result: the Wald test that all are 0, max-t p-values, or
   * the first over the second.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options =
        Options.parse(inputs.text("settings"), "scale", "joint", "null", "alternative");
    Scale scale =
        Scale.valueOf(
            options.choice("scale", "difference", "ratio", "odds", "cox").toUpperCase(Locale.ROOT));
    List<ColumnMeans> columns =
        IntStream.range(0, inputs.count("arm_means"))
            .mapToObj(k -> ColumnMeans.unpack(inputs.part(k).any("arm_means")))
            .collect(Collectors.toList());
    ArmMeans means = new ArmMeans(columns, scale);
    List<ArmMeans.Sum> sums =
        weights(inputs, columns.get(0).constants.length).stream()
            .map(means::weighted)
            .collect(Collectors.toList());
    double[] df = sums.stream().mapToDouble(ArmMeans.Sum::df).toArray();
    Results results =
        new Results()
            .add("mean", means.means())
            .add("df", df)
            .add("estimate", sums.stream().mapToDouble(ArmMeans.Sum::value).toArray())
            .add("std_error", sums.stream().mapToDouble(ArmMeans.Sum::error).toArray())
            .add(
                "out_of_range",
                Vectors.tabulate(df.length, k -> sums.get(k).isOutOfRange() ? 1 : 0));
    switch (options.choice("joint", "none", "wald", "max_t", "quotient")) {
      case "wald":
        return ArmMeans.jointly(sums).wald(means.jointDf(sums));
      case "quotient":
        return results.add("quotient", quotient(ArmMeans.jointly(sums)));
      case "max_t":
        return results.add("p_adjusted", maxT(ArmMeans.jointly(sums), df, options, monitor));
      default:
        return results;
    }
  }

  /** For each contrast, its weights on the arms by column. */
  private static List<Map<Integer, double[]>> weights(Inputs inputs, int arms) {
    int[] contrast = inputs.integers("contrast");
    int[] column = inputs.integers("column");
    int[] arm = inputs.integers("arm");
    double[] weight = inputs.numbers("weight");
    List<Map<Integer, double[]>> weights = new ArrayList<>();
    for (int k = 0; k < weight.length; k++) {
      while (weights.size() <= contrast[k]) {
        weights.add(new TreeMap<>());
      }
      weights.get(contrast[k]).computeIfAbsent(column[k], key -> new double[arms])[arm[k]] +=
          weight[k];
    }
    return weights;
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
    int threads = Parallel.threads(Options.parse(inputs.text("settings"), "threads"));
    Column column =
        new Column(new TrialColumns(inputs), 0, inputs.text("method"), monitor, threads);
    if (!column.hasMeans()) {
      throw new Refusal(
          "method",
          "Estimator \""
              + column.method.estimator()
              + "\" gives only differences between arms, and this needs the arms' means. Refit with estimator \"loo\" or \"wls\".");
    }
    List<ColumnMeans> all = column.means();
    List<ColumnMeans> last = all.subList(all.size() - 1, all.size());
    ArmMeans means = new ArmMeans(last, Scale.DIFFERENCE);
    Map<Integer, double[]> effect = Map.of(0, new double[] {-1, 1});
    ArmMeans.Sum ratio = new ArmMeans(last, Scale.RATIO).weighted(effect);
    ArmMeans.Sum odds = new ArmMeans(last, Scale.ODDS).weighted(effect);
    return new Results()
        .add("df", ratio.df())
        .add("mean", means.means())
        .add(
            "mean_std_error",
            means.weighted(Map.of(0, new double[] {1, 0})).error(),
            means.weighted(Map.of(0, new double[] {0, 1})).error())
        .add("log_ratio", ratio.value(), ratio.error())
        .add("log_odds_ratio", odds.value(), odds.error());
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
