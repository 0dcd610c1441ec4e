package pairedcrt.outcome;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.estimator.LinearFit;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * How much the clusters' true means vary, before and after matching (Hayes and Bennett 1999). Each
 * variance of observed means has the mean sampling variance taken off.
 */
public final class Variation {
  private Variation() {}

  /**
   * The trial's sizes are counts or person-time. Its second outcome is each cluster's sum of
   * squares, unless the counts are Poisson. Where it is {@code relative}, each arm is divided by
   * its mean.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options = Options.parse(inputs.text("settings"), "poisson", "relative");
    TrialColumns columns = new TrialColumns(inputs);
    Trial trial = columns.observed(0);
    Sets sets = trial.sets();
    double[] squares = columns.observed(1).outcomes(false);
    int[] arms =
        IntStream.range(0, sets.count())
            .flatMap(set -> IntStream.range(0, sets.size(set)).map(slot -> sets.arm(set, slot)))
            .toArray();
    double[] values = new double[arms.length];
    double[] present = Vectors.tabulate(arms.length, k -> Math.signum(trial.sizes()[k]));
    double count = Vectors.sum(present);
    double noise = 0;
    for (int[] all : Vectors.groups(arms, sets.arms())) {
      int[] clusters = Arrays.stream(all).filter(k -> present[k] > 0).toArray();
      double[] sizes = Vectors.pick(trial.sizes(), clusters);
      double[] means = Vectors.pick(trial.outcomes(false), clusters);
      double overall = Vectors.dot(sizes, means) / Vectors.sum(sizes);
      double unit = options.flag("relative", true) ? overall : 1;
      double variance =
          options.flag("poisson", false)
              ? overall
              : Vectors.sum(Vectors.pick(squares, clusters)) / (Vectors.sum(sizes) - sizes.length);
      double centre = Vectors.mean(means);
      for (int k = 0; k < clusters.length; k++) {
        values[clusters[k]] = (means[k] - centre) / unit;
        noise += variance / sizes[k] / (unit * unit) / count;
      }
    }
    double before = Vectors.dot(values, values) / (count - sets.arms());
    LinearFit bySet =
        LinearFit.withSetEffects(
            new Trial(sets, present, List.of(), values, values), new Workspace(1));
    bySet.solve(new Assignments(sets, 1));
    double after = 0;
    for (int set = 0; set < sets.count(); set++) {
      monitor.checkCancelled();
      bySet.visit(set);
      for (int row = 0; row < bySet.rows(); row++) {
        after += Math.pow(bySet.residual(row)[0], 2) / bySet.residualDf()[0];
      }
    }
    return new Results()
        .add("k", Math.sqrt(Math.max(0, before - noise)))
        .add("k_matched", Math.sqrt(Math.max(0, after - noise)))
        .add(
            "pair_correlation",
            before > noise
                ? Math.max(-1, Math.min(1, (before - after) / (before - noise)))
                : Double.NaN)
        .add("observed_correlation", 1 - after / before);
  }
}
