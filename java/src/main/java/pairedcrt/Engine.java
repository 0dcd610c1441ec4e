package pairedcrt;

import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import pairedcrt.analysis.EffectScales;
import pairedcrt.analysis.FitReport;
import pairedcrt.analysis.Homogeneity;
import pairedcrt.analysis.Spread;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.design.Distances;
import pairedcrt.design.Lottery;
import pairedcrt.design.Matching;
import pairedcrt.inference.Balance;
import pairedcrt.inference.RandomizationTest;
import pairedcrt.job.Job;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Method;
import pairedcrt.simulation.Power;
import pairedcrt.simulation.Simulation;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * The engine's whole public interface: static methods on primitives, strings and flat arrays.
 *
 * <p>Each {@code start} method begins work, on a thread of its own unless it is brief, and returns
 * a job number. Read the job with {@link #values} and {@link #text}, which wait for it, and then
 * {@link #release} it. Work never throws: a job that failed has the texts {@code error} and {@code
 * message}. Arrays must not be changed while their job runs.
 *
 * <p>A trial is five arrays with a row for each cluster, in any order: {@code set}, numbered from
 * 0; {@code treated}, 0 or 1; {@code size}; and the column-major matrices {@code outcomes}, of
 * cluster means, and {@code covariates}. Settings are written {@code key=value;key=value}. The keys
 * and the names of the results are in {@code docs/java-api.md}.
 */
public final class Engine {
  /** Up to this many outcome values, a fit takes a few milliseconds. */
  private static final int BRIEF_VALUES = 1000;

  private static final Map<Integer, Job> JOBS = new ConcurrentHashMap<>();
  private static final AtomicInteger LAST_JOB = new AtomicInteger();

  private Engine() {}

  public static String version() {
    return "0.1.0";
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

  /** Checks a method without a trial, and resolves its defaults as they would be for pairs. */
  public static int startDescribe(String method, int covariates) {
    return start(
        true,
        monitor -> {
          Results results = new Results();
          new Method(method, covariates).describe(Sets.pairs(2), results);
          return results;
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
    return start(
        outcomes.length <= BRIEF_VALUES
            && covariates.length <= 4 * BRIEF_VALUES
            && Method.isLinearTime(method),
        monitor -> {
          TrialColumns trial = new TrialColumns(set, treated, size, outcomes, covariates);
          int each = predictions.length / trial.outcomeCount();
          return FitReport.of(
              trial,
              outcome ->
                  new Method(
                      method,
                      trial.covariateCount(),
                      Arrays.copyOfRange(predictions, outcome * each, (outcome + 1) * each)),
              monitor,
              threads(settings));
        });
  }

  /** The regression problems that a custom learner must solve for the first outcome. */
  public static int startTrainingSets(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String method) {
    return start(
        monitor -> {
          TrialColumns trial = new TrialColumns(set, treated, size, outcomes, covariates);
          return FitReport.trainingSets(
              trial.observed(0), new Method(method, trial.covariateCount()));
        });
  }

  /** The arms' means of the first outcome, with their ratio and odds ratio. */
  public static int startArmMeans(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String method,
      double[] predictions,
      String settings) {
    return start(
        monitor -> {
          TrialColumns trial = new TrialColumns(set, treated, size, outcomes, covariates);
          return EffectScales.ofArms(
              trial.observed(0),
              new Method(method, trial.covariateCount(), predictions),
              monitor,
              threads(settings));
        });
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
    return start(
        monitor -> {
          TrialColumns trial = new TrialColumns(set, treated, size, outcomes, covariates);
          return new RandomizationTest(
                  trial, new Method(method, trial.covariateCount()), settings, monitor)
              .run();
        });
  }

  /** The balance of the covariates between the arms. */
  public static int startBalance(
      int[] set,
      int[] treated,
      double[] size,
      double[] outcomes,
      double[] covariates,
      String settings) {
    return start(
        monitor ->
            Balance.of(
                new TrialColumns(set, treated, size, outcomes, covariates).observed(0),
                settings,
                monitor));
  }

  /** The spread of individuals, given their counts and their total squares about cluster means. */
  public static int startSpread(
      int[] set, int[] treated, double[] count, double[] outcome, double withinSquares) {
    return start(
        monitor ->
            Spread.of(
                new TrialColumns(set, treated, count, outcome, new double[0]).observed(0),
                withinSquares));
  }

  /** The ratio of two estimates. */
  public static int startRatio(double[] estimates, double[] covariance) {
    return start(monitor -> EffectScales.ratio(estimates, covariance));
  }

  /** A test that subgroups' effects are equal. */
  public static int startHomogeneity(
      double[] estimates, double[] standardErrors, double[] df, double[] influences) {
    return start(monitor -> Homogeneity.test(estimates, standardErrors, df, influences));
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
    return start(
        monitor ->
            new Results()
                .add(
                    "blocks",
                    Simulation.of(
                            scenario,
                            population(set, treated, size, outcomes, covariates),
                            methods,
                            settings)
                        .runPart(monitor)));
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
    return start(
        monitor ->
            Simulation.of(
                    scenario,
                    population(set, treated, size, outcomes, covariates),
                    methods,
                    settings)
                .summarize(blocks));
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
    return start(
        monitor ->
            new Power(
                    scenario,
                    population(set, treated, size, outcomes, covariates),
                    method,
                    settings,
                    monitor)
                .run());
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
    return start(
        monitor -> {
          Options options = Options.parse(settings, "caliper", "odd");
          double[][] columns = Vectors.columns(variables, strata.length);
          Distances measure =
              distances.length > 0
                  ? Distances.given(distances, strata.length)
                  : Distances.mahalanobis(columns, weights);
          if (options.has("caliper")) {
            measure =
                measure.withinSizeRatio(
                    size, options.number("caliper", 1, 1, Double.POSITIVE_INFINITY));
          }
          return new Matching(
                  strata,
                  measure,
                  options.choice("odd", "triple", "drop").equals("triple"),
                  monitor)
              .describe(columns);
        });
  }

  /**
   * Draws a trial's assignment, and takes a checksum of {@code records}. 0 treats half of a set.
   */
  public static int startAssign(String[] sets, String[] records, String seed, int treatedPerSet) {
    return start(
        monitor ->
            new Results()
                .addIntegers("treated", Lottery.draw(sets, seed, treatedPerSet))
                .addText("checksum", Lottery.checksum(records)));
  }

  /**
   * Waits up to {@code millis}. Returns 2 if the job has ended, or else its progress from 0 to 1.
   */
  public static double poll(int job, int millis) {
    return job(job).await(millis) ? 2 : job(job).progress();
  }

  /** The names of a job's numeric results. */
  public static String[] names(int job) {
    return job(job).results().names();
  }

  /** One numeric result, which is empty if there is none of that name. */
  public static double[] values(int job, String name) {
    return job(job).results().values(name);
  }

  /**
   * All numeric results in one call: their number, their lengths in the order of {@link #names},
   * and then their values.
   */
  public static double[] allValues(int job) {
    return job(job).results().packed();
  }

  /** One text result, which is empty if there is none of that name. */
  public static String text(int job, String name) {
    return job(job).results().texts().getOrDefault(name, "");
  }

  /** All words in one call: the {@link #names}, and then each text result's name and text. */
  public static String[] allTexts(int job) {
    Stream<String> texts =
        job(job).results().texts().entrySet().stream()
            .flatMap(entry -> Stream.of(entry.getKey(), entry.getValue()));
    return Stream.concat(Arrays.stream(names(job)), texts).toArray(String[]::new);
  }

  /** Stops a job if it is running, and forgets it. Returns whether its threads have ended. */
  public static boolean release(int job) {
    Job released = JOBS.remove(job);
    return released == null || released.stop();
  }

  private static int start(Function<Monitor, Results> work) {
    return start(false, work);
  }

  private static int start(boolean brief, Function<Monitor, Results> work) {
    int number = LAST_JOB.incrementAndGet();
    JOBS.put(number, new Job(work, brief));
    return number;
  }

  private static Job job(int number) {
    Job job = JOBS.get(number);
    if (job == null) {
      throw new IllegalArgumentException(
          "There is no job " + number + "; it may have been released.");
    }
    return job;
  }

  private static int threads(String settings) {
    return Parallel.threads(Options.parse(settings, "threads"));
  }

  private static Supplier<Trial> population(
      int[] set, int[] treated, double[] size, double[] outcomes, double[] covariates) {
    return () -> new TrialColumns(set, treated, size, outcomes, covariates).potential();
  }
}
