package pairedcrt.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** A method fitted to one outcome of one trial, which gives any weighted sum of the arms' means. */
public final class Column {
  final Trial trial;
  final Method method;
  final Evaluation evaluation;
  private final TrialColumns source;
  private double[] focus;

  public Column(TrialColumns source, int outcome, String methodText, Monitor monitor, int threads) {
    this.source = source;
    trial = source.observed(outcome);
    method = new Method(methodText, source.covariateCount(), source.predictions(outcome));
    evaluation = method.runObserved(trial, monitor, threads);
    focus = trial.sets().againstControl(1);
    check();
  }

  /** One for each outcome of each trial in the inputs, which has its own text of the method. */
  static List<Column> all(Inputs inputs, int threads, Monitor monitor) {
    List<Column> columns = new ArrayList<>();
    List<TrialColumns> trials = TrialColumns.all(inputs);
    for (int k = 0; k < trials.size(); k++) {
      for (int outcome = 0; outcome < trials.get(k).outcomeCount(); outcome++) {
        columns.add(
            new Column(trials.get(k), outcome, inputs.texts("method")[k], monitor, threads));
      }
    }
    return columns;
  }

  private void check() {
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
  }

  private void turnTo(double[] armWeights) {
    if (!Arrays.equals(armWeights, focus)) {
      focus = armWeights;
      evaluation.focus(armWeights);
      check();
    }
  }

  public boolean hasMeans() {
    return evaluation.fit().hasMeans();
  }

  /** An arm's mean less the control's; for arm 0, the control mean itself. */
  public Estimate component(int arm) {
    if (arm == 0 && !hasMeans()) {
      throw new Refusal(
          "method",
          "Estimator \""
              + method.estimator()
              + "\" gives only differences between arms, and this needs the arms' means. Refit with estimator \"loo\" or \"wls\".");
    }
    Sets sets = trial.sets();
    turnTo(
        arm == 0
            ? Vectors.tabulate(sets.arms(), other -> other == 0 ? 1 : 0)
            : sets.againstControl(arm));
    double[] terms = new double[sets.clusters()];
    int count = 0;
    for (int set = 0; set < sets.count(); set++) {
      evaluation.fit().visit(set);
      for (double term : evaluation.terms(set)) {
        terms[count++] = term;
      }
    }
    return new Estimate(
        evaluation.estimate()[0],
        Math.sqrt(evaluation.variance(0)[0]),
        evaluation.df(0)[0],
        Arrays.copyOf(terms, count),
        count == sets.count() ? source.setIds() : source.clusterIds(),
        evaluation.direction());
  }

  /** The df of a weighted sum of the arms' means. */
  double df(double[] armWeights) {
    turnTo(armWeights);
    return evaluation.df(0)[0];
  }
}
