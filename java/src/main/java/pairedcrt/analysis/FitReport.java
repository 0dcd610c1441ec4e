package pairedcrt.analysis;

import java.util.List;
import java.util.function.IntFunction;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.estimator.Fit;
import pairedcrt.job.Monitor;
import pairedcrt.learner.Sample;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** Fits a method to the observed trial, and gathers what a user may want to see of it. */
public final class FitReport {
  private FitReport() {}

  /** Results for several outcomes follow one another under the same names. */
  public static Results of(
      TrialColumns columns, IntFunction<Method> methods, Monitor monitor, int threads) {
    Results results = new Results();
    int count = columns.outcomeCount();
    double[][] terms = new double[count][];
    for (int outcome = 0; outcome < count; outcome++) {
      Method method = methods.apply(outcome);
      Trial trial = columns.observed(outcome);
      Evaluation evaluation = checkedRun(trial, method, monitor, threads);
      results
          .add("estimate", evaluation.estimate()[0])
          .add("std_error", Math.sqrt(evaluation.variance(0)[0]))
          .add("df", evaluation.df(0)[0]);
      if (outcome == 0) {
        method.describe(trial.sets(), results);
        results.addIntegers("dropped", evaluation.fit().droppedCovariates());
      }
      terms[outcome] = addSets(evaluation, results);
      evaluation.fit().describe(results);
      if (method.hasCovariates()) {
        Method unadjusted =
            new Method("estimator=" + method.estimator() + ";variance=" + method.variance(), 0);
        results.add(
            "unadjusted_std_error",
            Math.sqrt(unadjusted.runObserved(trial, monitor, threads).variance(0)[0]));
      }
    }
    for (double[] row : Covariance.of(results.values("std_error"), terms)) {
      results.add("covariance", row);
    }
    return results;
  }

  /** Runs a method on the observed assignment, and refuses a result that is not a number. */
  public static Evaluation checkedRun(Trial trial, Method method, Monitor monitor, int threads) {
    Evaluation evaluation = method.runObserved(trial, monitor, threads);
    if (!Double.isFinite(evaluation.estimate()[0])) {
      throw new Refusal(
          "too_few",
          "With "
              + trial.sets().count()
              + " pairs, \""
              + method.estimator()
              + "\" has no degrees of freedom left for its variance. Use fewer covariates, or estimator \"loo\".");
    }
    if (!(evaluation.variance(0)[0] >= 0 && evaluation.df(0)[0] > 0)
        || Double.isInfinite(evaluation.variance(0)[0])) {
      throw new Refusal(
          "too_few",
          "Variance \""
              + method.variance()
              + "\" is undefined, because the model fits some clusters exactly and the estimate rests on them. Use fewer covariates, or estimator \"loo\".");
    }
    return evaluation;
  }

  /** Adds the values for each set, and returns all of the variance's terms. */
  private static double[] addSets(Evaluation evaluation, Results results) {
    Fit fit = evaluation.fit();
    Trial trial = fit.trial();
    int sets = trial.sets().count();
    double[] contributions = new double[sets];
    double[] influences = new double[sets];
    double[] squares = new double[sets];
    double[] allTerms = new double[trial.sets().clusters()];
    double[] lane = new double[1];
    for (int set = 0; set < sets; set++) {
      fit.visit(set);
      fit.contribution(lane);
      contributions[set] = lane[0];
      fit.influence(lane);
      influences[set] = lane[0];
      double[] terms = evaluation.terms(set);
      squares[set] = Vectors.dot(terms, terms);
      System.arraycopy(terms, 0, allTerms, trial.sets().first(set), terms.length);
    }
    Arrangement shown = new Arrangement(trial);
    results
        .add("contribution", contributions)
        .add("influence", influences)
        .add(
            "variance_share",
            Vectors.scaled(evaluation.variance(0)[0] > 0 ? 1 / Vectors.sum(squares) : 0, squares))
        .add("mean_treated", Vectors.tabulate(sets, set -> shown.observed(set).armMean(true)))
        .add("mean_control", Vectors.tabulate(sets, set -> shown.observed(set).armMean(false)))
        .add(
            "imputation",
            Vectors.tabulate(
                sets,
                set ->
                    trial.sets().isPair(set)
                        ? 2 * shown.observed(set).differenceOfTotals()
                            - trial.individuals() * contributions[set]
                        : Double.NaN));
    return allTerms;
  }

  /** The training sets for a model outside the engine: {@code p0_x}, {@code p1_x} and so on. */
  public static Results trainingSets(Trial trial, Method method) {
    method.check(trial);
    Results results = new Results();
    List<Rows> problems = method.learning().problems(method.select(trial));
    for (int k = 0; k < problems.size(); k++) {
      new Sample(problems.get(k), new Assignments(trial.sets(), 1), 0)
          .export("p" + k + "_", results);
    }
    return results.add("problems", problems.size());
  }
}
