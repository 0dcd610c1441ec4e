package pairedcrt;

import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.statistics.distribution.ContinuousDistribution;
import pairedcrt.base.Inputs;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Jobs;
import pairedcrt.job.Parallel;
import pairedcrt.linalg.Vectors;
import pairedcrt.simulation.CriticalValues;

/**
 * The engine's whole public interface: static methods on primitives, strings and arrays.
 *
 * <p>{@link #fit}, {@link #test} and {@link #match} return their result, and throw an {@link
 * IllegalArgumentException} on bad input. They are built on jobs, which can do more and can be
 * stopped.
 *
 * <p>{@link #start} does any work, and is all that the R package uses. The other {@code start}
 * methods are short ways to ask it for common work on two arms.
 *
 * <p>Each {@code start} method begins work, on a thread of its own unless it is brief, and returns
 * a job number. Read the job with {@link #values} and {@link #text}, which wait for it, and then
 * {@link #release} it. Work never throws: a job that failed has the texts {@code error} and {@code
 * message}. Arrays must not be changed while their job runs.
 *
 * <p>A trial is five arrays with a row for each cluster, in any order: {@code set}, numbered from
 * 0; {@code treated}, 0 or 1; {@code size}; and the column-major matrices {@code outcomes}, of
 * cluster means, and {@code covariates}. Settings are written {@code key=value;key=value}. The keys
 * and the names of the results are in {@code docs/java-api.md}. The sets are strata if the method
 * has {@code strata=true}, or else the scenario, or the settings of the balance or the two-stage
 * analysis.
 */
public final class Engine {
  private Engine() {}

  public static String version() {
    return "0.4.0";
  }

  /** The largest heap in bytes, the number of cores, and how many engine threads are alive. */
  public static double[] runtime() {
    Runtime runtime = Runtime.getRuntime();
    return new double[] {
      (double) runtime.maxMemory(), runtime.availableProcessors(), Parallel.liveThreads()
    };
  }

  /** The most sets, covariate columns, covariate values and matched clusters that are accepted. */
  public static int[] limits() {
    return new int[] {
      Limits.SETS, Limits.COVARIATES, Limits.COVARIATE_VALUES, Limits.MATCHED_CLUSTERS
    };
  }

  /**
   * The estimate, its standard error, df, 95% interval and two-sided p-value, for one outcome.
   *
   * <p>A method with exact inference adds a seventh number: 1 if the interval and p-value are the
   * residual test's, or 0 if it has no interval for this trial, and they are from t.
   */
  public static double[] fit(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcome,
      double[] covariates,
      String method) {
    Results fit =
        await(
            startFit(
                set,
                treated,
                size,
                oneColumn(outcome, set),
                covariates,
                method,
                new double[0],
                ""));
    double estimate = fit.values("estimate")[0];
    double error = fit.values("std_error")[0];
    double df = fit.values("df")[0];
    ContinuousDistribution t = CriticalValues.distribution(df);
    double reach = error * t.inverseSurvivalProbability(0.025);
    double p = estimate == 0 ? 1 : 2 * t.survivalProbability(Math.abs(estimate) / error);
    double[] byT = {estimate, error, df, estimate - reach, estimate + reach, p};
    if (!fit.texts().get("inference").equals("exact")) {
      return byT;
    }
    Results exact =
        await(
            Works.start(
                "exact",
                inputs ->
                    trial(inputs, set, treated, size, outcome, covariates)
                        .putWithStrata("method", method)));
    double low = exact.values("conf_low")[0];
    return Double.isNaN(low)
        ? Arrays.copyOf(byT, byT.length + 1)
        : new double[] {
          estimate, error, df, low, exact.values("conf_high")[0], exact.values("p_value")[0], 1
        };
  }

  /**
   * A randomization test of one outcome: the estimate, the p-value and the interval, if asked for.
   */
  public static double[] test(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcome,
      double[] covariates,
      String method,
      String settings) {
    Results test =
        await(startTest(set, treated, size, oneColumn(outcome, set), covariates, method, settings));
    return Stream.of("estimate", "p_value", "conf_low", "conf_high")
        .map(test::values)
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  /** Each cluster's pair, from 0, by the Mahalanobis distance on a column-major matrix. */
  public static int[] match(int clusters, double[] variables) {
    Refusal.unless(clusters >= 2 && variables != null, "Give variables for two or more clusters.");
    double[] weights = Vectors.tabulate(variables.length / clusters, column -> 1);
    Results match =
        await(startMatch(new int[clusters], variables, weights, new double[0], new double[0], ""));
    return Arrays.stream(match.values("set")).mapToInt(set -> (int) set).toArray();
  }

  /**
   * Begins a work. {@code names} has a name for each of the {@code arrays}, between spaces, and
   * {@code texts} has names and texts in turn.
   */
  public static int start(String work, String names, double[][] arrays, String... texts) {
    return Works.start(work, inputs -> inputs.putAll(names, arrays, texts));
  }

  /** The same with the arrays one after another, for callers to whom nested arrays are costly. */
  public static int start(
      String work, String names, int[] lengths, double[] values, String[] texts) {
    return Works.start(work, inputs -> inputs.putAll(names, split(values, lengths), texts));
  }

  /** Checks a method without a trial, and resolves its defaults as they would be for pairs. */
  public static int startDescribe(String method, int covariates) {
    return Works.start(
        "describe",
        inputs -> {
          Refusal.unless(
              covariates >= 0 && covariates <= Limits.COVARIATES,
              "Give a number of covariates within the limit.");
          return inputs.putWithStrata("method", method).put("covariate_count", covariates);
        });
  }

  /** Fits a method to each outcome. {@code predictions} is empty unless the learner is custom. */
  public static int startFit(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String method,
      double[] predictions,
      String settings) {
    return Works.start(
        "fit",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("method", method)
                .put("predictions", predictions)
                .putText("settings", settings));
  }

  /** The regression problems that a custom learner must solve for the first outcome. */
  public static int startTrainingSets(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String method) {
    return Works.start(
        "training_sets",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("method", method));
  }

  /** A randomization test of each outcome. */
  public static int startTest(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String method,
      String settings) {
    return Works.start(
        "test",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("method", method)
                .putText("settings", settings));
  }

  /** The balance of the covariates between the arms. */
  public static int startBalance(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String settings) {
    return Works.start(
        "balance",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("settings", settings));
  }

  /** The spread of individuals, given their counts and their total squares about cluster means. */
  public static int startSpread(
      int[] set, int[] treated, double[] count, double[] outcome, double withinSquares) {
    return Works.start(
        "spread",
        inputs ->
            trial(inputs, set, treated, count, outcome, new double[0])
                .put("within_squares", withinSquares)
                .put("strata", 1));
  }

  /**
   * A value for each person, whose weighted mean in a cluster is its {@code "risk"} by the horizon,
   * or its {@code "rmst"}. An event is 0 if censored, 1 for the cause and 2 for a competing one.
   */
  public static int startSurvival(
      int[] cluster,
      int[] treated,
      double[] time,
      int[] event,
      double[] weight,
      double horizon,
      String summary) {
    return Works.start(
        "survival",
        inputs -> {
          Refusal.unless(horizon > 0, "Give a positive horizon.");
          Refusal.unless("risk".equals(summary) || "rmst".equals(summary), "Ask for risk or rmst.");
          return people(inputs, "cluster", cluster, treated, time, weight)
              .put("time", time)
              .putIntegers("event", event)
              .put("weight", weight)
              .put("horizon", horizon)
              .putText("summary", summary);
        });
  }

  /**
   * Each person's chance of having an outcome, from a logistic model in each arm with an intercept
   * for each cluster. {@code observed} is 0 or 1.
   */
  public static int startResponse(
      int[] cluster, int[] treated, double[] observed, double[] covariates, double[] weight) {
    return Works.start(
        "response",
        inputs ->
            people(inputs, "cluster", cluster, treated, observed, weight)
                .put("observed", observed)
                .put("covariates", covariates)
                .put("weight", weight));
  }

  /**
   * What to multiply each outcome's effect by for an index. {@code outcomes} has a column for each,
   * and a row for each control individual, with NaN where it is missing. A {@code sign} of −1
   * reverses an outcome, and {@code weights} is {@code "equal"} or {@code "inverse_covariance"}.
   */
  public static int startIndex(double[] outcomes, double[] weight, double[] sign, String weights) {
    return Works.start(
        "index",
        inputs ->
            inputs
                .put("outcomes", outcomes)
                .put("weight", weight)
                .put("sign", sign)
                .putText("weights", weights));
  }

  /**
   * Bounds on the effect, from a row for each person, with NaN for a missing outcome. {@code range}
   * is empty, or the least and the greatest possible outcome.
   */
  public static int startAttrition(
      int[] set,
      int[] treated,
      double[] outcome,
      double[] weight,
      double[] range,
      String settings) {
    return Works.start(
        "attrition",
        inputs ->
            people(inputs, "set", set, treated, outcome, weight)
                .put("observed", Arrays.stream(outcome).map(y -> Double.isNaN(y) ? 0 : 1).toArray())
                .put("values", Arrays.stream(outcome).map(y -> Double.isNaN(y) ? 0 : y).toArray())
                .put("weight", weight)
                .put("range", range)
                .putText("settings", settings));
  }

  /**
   * The two-stage analysis. {@code set} and {@code treated} have a row for each cluster, and the
   * rest one for each person, whose {@code cluster} is such a row. For a rate, the outcome is
   * events over person-time and the weight is person-time.
   */
  public static int startTwoStage(
      int[] set,
      int[] treated,
      int[] cluster,
      double[] outcome,
      double[] covariates,
      double[] weight,
      String settings) {
    return Works.start(
        "two_stage",
        inputs -> {
          double[] ones = Vectors.tabulate(set == null ? 0 : set.length, row -> 1);
          trial(inputs, set, treated, ones, ones, new double[0]);
          checkPeople(cluster, outcome, weight);
          Refusal.unless(
              Arrays.stream(cluster).allMatch(row -> row < set.length)
                  && covariates != null
                  && covariates.length % cluster.length == 0,
              "Give each person a cluster of the trial, and every covariate.");
          return inputs
              .putIntegers("person_cluster", cluster)
              .put("person_outcomes", outcome)
              .put("person_covariates", covariates)
              .put("person_weight", weight)
              .putWithStrata("settings", settings);
        });
  }

  /** One part of a simulation. The trial's arrays are empty unless the scenario's kind is data. */
  public static int startSimulation(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String scenario,
      String[] methods,
      String settings) {
    return Works.start(
        "simulation",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("scenario", scenario)
                .putText("method", methods)
                .putText("settings", settings));
  }

  /** The figures of a simulation, from the {@code blocks} of all its parts in order. */
  public static int startSimulationSummary(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String scenario,
      String[] methods,
      String settings,
      double[] blocks) {
    return Works.start(
        "simulation_summary",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("scenario", scenario)
                .putText("method", methods)
                .putText("settings", settings)
                .put("blocks", blocks));
  }

  /** Power curves, detectable effects and pairs needed. */
  public static int startPower(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String scenario,
      String method,
      String settings) {
    return Works.start(
        "power",
        inputs ->
            trial(inputs, set, treated, size, outcomes, covariates)
                .putWithStrata("scenario", scenario)
                .putWithStrata("method", method)
                .putText("settings", settings));
  }

  /**
   * Optimal pairs, by {@code distances} or, if that is empty, by the weighted {@code variables}.
   * {@code size} is empty unless there is a caliper.
   */
  public static int startMatch(
      int[] strata,
      double[] variables,
      double[] weights,
      double[] distances,
      double[] size,
      String settings) {
    return Works.start(
        "match",
        inputs ->
            inputs
                .putIntegers("strata", strata)
                .put("variables", variables)
                .put("weights", weights)
                .put("distances", distances)
                .put("size", size)
                .putText("settings", settings));
  }

  /**
   * Draws a trial's assignment, and takes a checksum of {@code records}. 0 treats half of a set.
   */
  public static int startAssign(String[] sets, String[] records, String seed, int treatedPerSet) {
    return Works.start(
        "assign",
        inputs ->
            inputs
                .putText("sets", sets)
                .putText("records", records)
                .putText("seed", seed)
                .put("treated_per_set", treatedPerSet));
  }

  /**
   * Waits up to {@code millis}. Returns 2 if the job has ended, or else its progress from 0 to 1.
   */
  public static double poll(int job, int millis) {
    return Jobs.get(job).await(millis) ? 2 : Jobs.get(job).progress();
  }

  /** The names of a job's numeric results. */
  public static String[] names(int job) {
    return Jobs.get(job).results().names();
  }

  /** One numeric result, which is empty if there is none of that name. */
  public static double[] values(int job, String name) {
    return Jobs.get(job).results().values(name);
  }

  /**
   * All numeric results in one call: their number, their lengths in the order of {@link #names},
   * and then their values.
   */
  public static double[] allValues(int job) {
    return Jobs.get(job).results().packed();
  }

  /** One text result, which is empty if there is none of that name. */
  public static String text(int job, String name) {
    return Jobs.get(job).results().texts().getOrDefault(name, "");
  }

  /** All words in one call: the {@link #names}, and then each text result's name and text. */
  public static String[] allTexts(int job) {
    Stream<String> texts =
        Jobs.get(job).results().texts().entrySet().stream()
            .flatMap(entry -> Stream.of(entry.getKey(), entry.getValue()));
    return Stream.concat(Arrays.stream(names(job)), texts).toArray(String[]::new);
  }

  /** Stops a job if it is running, and forgets it. Returns whether its threads have ended. */
  public static boolean release(int job) {
    return Jobs.release(job);
  }

  private static double[][] split(double[] values, int[] lengths) {
    Refusal.unless(
        values != null
            && lengths != null
            && Arrays.stream(lengths).allMatch(length -> length >= 0)
            && Arrays.stream(lengths).asLongStream().sum() == values.length,
        "The lengths must add up to the number of values.");
    double[][] arrays = new double[lengths.length][];
    for (int k = 0, from = 0; k < lengths.length; from += lengths[k++]) {
      arrays[k] = Arrays.copyOfRange(values, from, from + lengths[k]);
    }
    return arrays;
  }

  private static Inputs trial(
      Inputs inputs,
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates) {
    inputs
        .putIntegers("set", set)
        .putIntegers("arm", treated)
        .put("size", size)
        .put("outcomes", outcomes)
        .put("covariates", covariates);
    Refusal.unless(
        Arrays.stream(treated).allMatch(arm -> arm == 0 || arm == 1), "Code treatment as 0 or 1.");
    Refusal.unless(
        Arrays.stream(size).allMatch(value -> value > 0), "Every size must be positive.");
    return inputs;
  }

  private static Inputs people(
      Inputs inputs, String name, int[] group, int[] treated, double[] values, double[] weight) {
    checkPeople(group, values, weight);
    Refusal.unless(
        treated != null
            && treated.length == group.length
            && Arrays.equals(
                Arrays.stream(treated).distinct().sorted().toArray(), new int[] {0, 1}),
        "Code each person's treatment as 0 or 1, with people in both arms.");
    return inputs.putIntegers(name, group).putIntegers("arm", treated);
  }

  private static void checkPeople(int[] group, double[] values, double[] weight) {
    Refusal.unless(
        group != null
            && values != null
            && weight != null
            && values.length == group.length
            && weight.length == group.length
            && Arrays.stream(weight).allMatch(own -> own > 0),
        "Give each person a value and a positive weight.");
    Refusal.unless(
        Arrays.stream(group).min().orElse(-1) == 0
            && Arrays.stream(group).distinct().count() == Arrays.stream(group).max().orElse(0) + 1L,
        "Number the people's sets or clusters from 0 without gaps.");
  }

  private static double[] oneColumn(double[] outcome, int[] set) {
    Refusal.unless(
        outcome != null && set != null && outcome.length == set.length,
        "Give one outcome for each cluster.");
    return outcome;
  }

  private static Results await(int job) {
    try {
      Results results = Jobs.get(job).results();
      String kind = text(job, "error");
      if (kind.isEmpty()) {
        return results;
      }
      String message =
          text(job, "message")
              .replace(
                  "{items}",
                  Arrays.stream(results.values("items"))
                      .mapToObj(item -> "#" + (int) item)
                      .collect(Collectors.joining(", ")));
      throw kind.equals("memory") || kind.equals("internal")
          ? new IllegalStateException(message)
          : new IllegalArgumentException(message);
    } finally {
      release(job);
    }
  }
}
