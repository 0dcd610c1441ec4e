package pairedcrt.method;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.estimator.Target;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * One way to analyse a trial, with its defaults resolved. {@code docs/java-api.md} has the keys.
 */
public final class Method {
  private final Estimator<?> estimator;
  private final String variance;
  private final int[] covariates;
  private final Learning learning;
  private final double df;

  /** The method that {@code text} describes, for a trial with {@code available} covariates. */
  public Method(String text, int available) {
    this(text, available, new double[0]);
  }

  /** The same, with the predictions of a custom learner. */
  public Method(String text, int available, double[] supplied) {
    Options options = parse(text);
    estimator = Catalogue.estimator(options.text("estimator", "loo"));
    covariates =
        options.has("covariates")
            ? Arrays.stream(options.numbers("covariates")).mapToInt(index -> (int) index).toArray()
            : IntStream.range(0, available).toArray();
    if (Arrays.stream(covariates).anyMatch(index -> index < 0 || index >= available)) {
      throw new Refusal(
          "argument", "`covariates` must list columns from 0 to " + (available - 1) + ".");
    }
    if (options.has("learner") && !usesLearner()) {
      throw new Refusal(
          "method",
          "Only estimator \"loo\" takes a learner. Leave `learner` out for \""
              + estimator.name()
              + "\".");
    }
    variance = chooseVariance(options);
    learning = new Learning(options, hasCovariates(), supplied);
    df =
        options.has("df")
            ? options.number("df", 0, Double.MIN_NORMAL, Double.POSITIVE_INFINITY)
            : Double.NaN;
  }

  private static Options parse(String text) {
    return Options.parse(
        text,
        "estimator",
        "variance",
        "covariates",
        "df",
        "learner",
        "target",
        "weighted",
        "trees",
        "mtry",
        "min_node",
        "seed");
  }

  /** Whether one fit is known to cost about a pass over the clusters. */
  public static boolean isLinearTime(String text) {
    try {
      Learning learning = new Learning(parse(text), false, new double[0]);
      return !learning.isLaneByLane() && learning.target(Sets.pairs(2)) != Target.NESTED;
    } catch (Refusal refused) {
      return false;
    }
  }

  private String chooseVariance(Options options) {
    List<String> offered = estimator.variances(false, hasCovariates());
    if (offered.isEmpty()) {
      throw new Refusal(
          "method",
          "Estimator \""
              + estimator.name()
              + "\" takes no covariates. Leave them out, or use one of "
              + Catalogue.quoted(Catalogue.estimators(false, true))
              + ".");
    }
    String chosen = options.text("variance", offered.get(0));
    if (!offered.contains(chosen)) {
      String when = estimator.variances(false, false).contains(chosen) ? " with covariates" : "";
      throw new Refusal(
          "method",
          "Estimator \""
              + estimator.name()
              + "\" has no variance \""
              + chosen
              + "\""
              + when
              + ". Use one of "
              + Catalogue.quoted(offered)
              + ".");
    }
    return chosen;
  }

  public String estimator() {
    return estimator.name();
  }

  public String variance() {
    return variance;
  }

  public boolean hasCovariates() {
    return covariates.length > 0;
  }

  public boolean usesLearner() {
    return estimator.name().equals("loo");
  }

  public Learning learning() {
    return learning;
  }

  /** The df that the user fixed, or NaN. */
  public double fixedDf() {
    return df;
  }

  /** The trial with this method's covariates alone. */
  public Trial select(Trial trial) {
    return trial.withCovariates(
        Arrays.stream(covariates).mapToObj(trial.covariates()::get).collect(Collectors.toList()));
  }

  /** Refuses a trial for which the method is not defined. */
  public void check(Trial trial) {
    List<String> offered = estimator.variances(!trial.sets().allPairs(), hasCovariates());
    if (!offered.contains(variance)) {
      String subject =
          offered.isEmpty()
              ? "Estimator \"" + estimator() + "\"" + (hasCovariates() ? " with covariates" : "")
              : "Variance \"" + variance + "\" of \"" + estimator() + "\"";
      String remedy =
          offered.isEmpty()
              ? "estimators " + Catalogue.quoted(Catalogue.estimators(true, hasCovariates()))
              : "variances " + Catalogue.quoted(offered);
      throw new Refusal(
          "larger_sets",
          subject
              + " is defined for pairs only, and the trial has larger sets: {items}. Use one of the "
              + remedy
              + ".",
          trial.sets().largerSets());
    }
    if (usesLearner()) {
      learning.check(select(trial));
    }
  }

  /** Equal for methods that differ only in their variance or df. */
  public String fitKey() {
    return estimator() + Arrays.toString(covariates) + (usesLearner() ? learning.key() : "");
  }

  /** Prepares checked methods that have one {@link #fitKey}, so that they share their fit. */
  public static Evaluation prepare(Trial trial, List<Method> methods, Resources resources) {
    Method first = methods.get(0);
    return first.estimator.prepare(first.select(trial), methods, resources);
  }

  /** Checks the method, and runs it on the observed assignment. */
  public Evaluation runObserved(Trial trial, Monitor monitor, int threads) {
    check(trial);
    Evaluation evaluation = prepare(trial, List.of(this), new Resources(1, monitor, threads));
    evaluation.run(new Assignments(trial.sets(), 1));
    return evaluation;
  }

  /** Adds the names of what will really be run. */
  public void describe(Sets sets, Results results) {
    results.addText("estimator", estimator()).addText("variance", variance);
    if (usesLearner()) {
      results.addText("learner", learning.name()).addText("target", learning.target(sets).label());
    }
  }
}
