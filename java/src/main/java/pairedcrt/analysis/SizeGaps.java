package pairedcrt.analysis;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** How far the clusters of a set differ in size, which is what makes estimators disagree. */
public final class SizeGaps {
  private SizeGaps() {}

  /**
   * Each set's largest size over its smallest, and the gaps between its arms' mean sizes as a share
   * of all individuals. Empty clusters are passed over.
   */
  public static Results of(Inputs inputs) {
    Trial trial = new TrialColumns(inputs).observed(0);
    Sets sets = trial.sets();
    Arrangement shown = new Arrangement(trial);
    double[] gaps =
        Vectors.tabulate(
            sets.count(),
            set -> {
              shown.observed(set);
              return range(
                  Vectors.tabulate(
                      sets.arms(), arm -> shown.armIndividuals(arm) / sets.armSize(set, arm)),
                  (high, low) -> high - low);
            });
    double[] ratios =
        Vectors.tabulate(
            sets.count(),
            set ->
                range(
                    Arrays.copyOfRange(trial.sizes(), sets.first(set), sets.first(set + 1)),
                    (high, low) -> high / low));
    return new Results()
        .add("ratios", ratios)
        .add("imbalance", Vectors.sum(gaps) / trial.individuals());
  }

  /**
   * For each treated arm, how much more its clusters count than the control's, as a share, with the
   * p-value of a paired t-test over the sets, or with large sets that of the default fit.
   */
  static void compareArms(Trial trial, Monitor monitor, Results results) {
    Sets sets = trial.sets();
    if (sets.hasLarge()) {
      compareInStrata(trial, monitor, results);
      return;
    }
    double[][] means = new double[sets.arms()][sets.count()];
    for (int set = 0; set < sets.count(); set++) {
      for (int slot = 0; slot < sets.size(set); slot++) {
        int arm = sets.arm(set, slot);
        means[arm][set] += trial.within().counts()[sets.first(set) + slot] / sets.armSize(set, arm);
      }
    }
    for (int arm = 1; arm < sets.arms(); arm++) {
      double[] gaps = Vectors.combine(means, sets.againstControl(arm));
      double square = Math.pow(Vectors.mean(gaps), 2) / (Vectors.variance(gaps) / gaps.length);
      results
          .add("count_gap", Vectors.mean(gaps) / Vectors.mean(means[0]))
          .add(
              "count_gap_p",
              Double.isNaN(square) ? 1 : Estimates.upperTail(square, 1, gaps.length - 1));
    }
  }

  private static void compareInStrata(Trial trial, Monitor monitor, Results results) {
    Sets sets = trial.sets();
    double[] counts = trial.within().counts();
    Trial ofCounts =
        new Trial(sets, Vectors.tabulate(counts.length, k -> 1), List.of(), counts, counts);
    Evaluation fit = new Method("", ofCounts).runObserved(ofCounts, monitor.inner(), 1);
    fit.focus(Vectors.tabulate(sets.arms(), arm -> arm == 0 ? 1 : 0));
    double control = fit.estimate()[0];
    for (int arm = 1; arm < sets.arms(); arm++) {
      fit.focus(sets.againstControl(arm));
      double square = fit.estimate()[0] * fit.estimate()[0] / fit.variance(0)[0];
      results
          .add("count_gap", fit.estimate()[0] / control)
          .add(
              "count_gap_p",
              Double.isNaN(square) ? 1 : Estimates.upperTail(square, 1, fit.df(0)[0]));
    }
  }

  private static double range(double[] sizes, DoubleBinaryOperator compare) {
    double[] present = Arrays.stream(sizes).filter(size -> size > 0).sorted().toArray();
    return compare.applyAsDouble(present[present.length - 1], present[0]);
  }
}
