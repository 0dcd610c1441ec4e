package pairedcrt.analysis;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.estimator.Fit;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** Fits a method to the observed trial, and gathers what a user may want to see of it. */
public final class FitReport {
  private FitReport() {}

  /** Results follow one another under the same names: by trial, by outcome and by treated arm. */
  public static Results of(Inputs inputs, Monitor monitor) {
    int threads = Parallel.threads(Options.parse(inputs.text("settings"), "threads"));
    List<TrialColumns> trials = TrialColumns.all(inputs);
    Results[] each = new Results[trials.stream().mapToInt(TrialColumns::outcomeCount).sum()];
    Estimate[][] effects = new Estimate[each.length][];
    Column.forEach(
        trials,
        inputs.texts("method"),
        threads,
        monitor,
        (column, k) -> {
          each[k] = new Results();
          if (k == 0) {
            describeFirst(column, monitor, each[k]);
          }
          effects[k] = add(column, each[k]);
          if (column.method.hasCovariates()) {
            addUnadjusted(column, monitor, each[k]);
          }
        });
    return Estimates.of(Arrays.stream(effects).flatMap(Arrays::stream).collect(Collectors.toList()))
        .describe(Results.joined(each));
  }

  private static void describeFirst(Column column, Monitor monitor, Results results) {
    column.method.describe(column.trial, results);
    results
        .addIntegers("dropped", column.evaluation.fit().droppedCovariates())
        .addFlag("has_means", column.hasMeans())
        .addText("means_variance", last(column.methods).variance());
    SizeGaps.compareArms(column.trial, monitor, results);
  }

  private static Estimate[] add(Column column, Results results) {
    Sets sets = column.trial.sets();
    Estimate[] effects = new Estimate[sets.arms() - 1];
    for (int arm = 1; arm < sets.arms(); arm++) {
      Estimate effect = column.component(arm);
      effects[arm - 1] = effect;
      results.add("df", effect.df()).add("variance_share", column.shares(arm));
      if (sets.hasLarge()) {
        results.add("cluster_variance_share", column.sharesByRow(arm));
      }
      if (arm == 1) {
        column.evaluation.fit().describe(results);
      }
      addSets(column.evaluation.fit(), arm, results);
    }
    List<ColumnMeans> means = column.means();
    results.addFlag("constant", means.get(0).isConstant());
    for (ColumnMeans own : means) {
      double[] packed = own.packed();
      results.add("arm_means", packed).add("arm_means_length", packed.length);
    }
    results.addFlag("blended", column.method.isBlend(column.trial));
    return effects;
  }

  private static void addUnadjusted(Column column, Monitor monitor, Results results) {
    Sets sets = column.trial.sets();
    Evaluation unadjusted = column.method.unadjusted().runObserved(column.trial, monitor, 1);
    for (int arm = 1; arm < sets.arms(); arm++) {
      if (arm > 1) {
        unadjusted.focus(sets.againstControl(arm));
      }
      results.add("unadjusted_std_error", Math.sqrt(unadjusted.variance(0)[0]));
    }
  }

  private static Method last(List<Method> methods) {
    return methods.get(methods.size() - 1);
  }

  /** Adds each set's values for one arm's effect. */
  private static void addSets(Fit fit, int arm, Results results) {
    Trial trial = fit.trial();
    int sets = trial.sets().count();
    double[] contributions = new double[sets];
    double[] influences = new double[sets];
    double[] lane = new double[1];
    for (int set = 0; set < sets; set++) {
      fit.visit(set);
      fit.contribution(lane);
      contributions[set] = lane[0];
      fit.influence(lane);
      influences[set] = lane[0];
    }
    Arrangement shown = new Arrangement(trial);
    double[] imputations =
        Vectors.tabulate(
            sets,
            set ->
                trial.sets().isPair(set)
                    ? 2 * shown.observed(set).differenceOfTotals()
                        - trial.individuals() * contributions[set]
                    : Double.NaN);
    results
        .add("contribution", contributions)
        .add("influence", influences)
        .add("imputation", imputations)
        .add("mean_treated", Vectors.tabulate(sets, set -> shown.observed(set).armMean(arm)))
        .add("mean_control", Vectors.tabulate(sets, set -> shown.observed(set).armMean(0)));
    addParts(
        trial, imputations, trial.sets().arms() == 2 ? fit.imputedSums() : new double[0], results);
  }

  /** An imputation is (nt − nc)·A + (nt + nc)·B. */
  private static void addParts(Trial trial, double[] imputations, double[] sums, Results results) {
    double[] partA = new double[imputations.length];
    double[] partB = new double[imputations.length];
    for (int set = 0; set < imputations.length; set++) {
      double treated = trial.sizes()[trial.sets().first(set)];
      double control = trial.sizes()[trial.sets().first(set) + 1];
      partA[set] =
          trial.sets().isPair(set) && sums.length > 0 && treated * control > 0
              ? sums[set]
              : Double.NaN;
      partB[set] = (imputations[set] - (treated - control) * partA[set]) / (treated + control);
    }
    results.add("part_a", partA).add("part_b", partB);
  }

  /** The training sets for a model outside the engine. */
  public static Results trainingSets(Inputs inputs) {
    Trial trial = new TrialColumns(inputs).observed(0);
    Method method = new Method(inputs.text("method"), trial);
    method.check(trial);
    return method
        .learning()
        .pose(method.select(trial), inputs.integer("first_fold", 0), new Results());
  }
}
