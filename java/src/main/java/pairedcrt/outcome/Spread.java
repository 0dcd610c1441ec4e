package pairedcrt.outcome;

import org.apache.commons.numbers.gamma.LogGamma;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * How individuals' outcomes vary within arms, from each cluster's count, mean and sum of squares.
 */
public final class Spread {
  private Spread() {}

  /**
   * The pooled standard deviation, Hedges' correction for it, and the intraclass correlation by
   * analysis of variance. The trial's sizes count the individuals measured.
   */
  public static Results of(Inputs inputs) {
    Trial trial = new TrialColumns(inputs).observed(0);
    double withinSquares = inputs.numbers("within_squares")[0];
    Refusal.unless(withinSquares >= 0, "A sum of squares cannot be negative.");
    int arms = trial.sets().arms();
    double[] counts = new double[arms];
    double[] squaredCounts = new double[arms];
    double[] means = new double[arms];
    double between = 0;
    Arrangement set = new Arrangement(trial);
    for (int index = 0; index < trial.sets().count(); index++) {
      set.observed(index);
      for (int slot = 0; slot < set.slots(); slot++) {
        int arm = set.arm(slot);
        double size = set.size(slot);
        if (size == 0) {
          continue;
        }
        double gap = set.outcome(slot) - means[arm];
        between += gap * gap * size * counts[arm] / (counts[arm] + size);
        counts[arm] += size;
        squaredCounts[arm] += size * size;
        means[arm] += gap * size / counts[arm];
      }
    }
    double individuals = trial.individuals();
    double clusters = trial.sets().clusters() - trial.emptyClusters();
    double df = individuals - arms;
    double meanWithin = withinSquares / (individuals - clusters);
    double typicalSize =
        (individuals - Vectors.sum(Vectors.tabulate(arms, arm -> squaredCounts[arm] / counts[arm])))
            / (clusters - arms);
    double component = (between / (clusters - arms) - meanWithin) / typicalSize;
    double sd = Math.sqrt((between + withinSquares) / df);
    double correction =
        Math.exp(LogGamma.value(df / 2) - LogGamma.value((df - 1) / 2)) / Math.sqrt(df / 2);
    return new Results()
        .add("sd", sd)
        .add("correction", correction)
        .add("hedges_factor", correction / sd)
        .add("icc", component / (component + meanWithin));
  }
}
