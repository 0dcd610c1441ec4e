package pairedcrt.analysis;

import org.apache.commons.numbers.gamma.LogGamma;
import pairedcrt.base.Results;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/**
 * How individuals' outcomes vary within arms, from each cluster's count, mean and sum of squares.
 */
public final class Spread {
  private Spread() {}

  /**
   * The pooled standard deviation, Hedges' correction for it, and the intraclass correlation by
   * analysis of variance. The trial's sizes count the individuals measured.
   */
  public static Results of(Trial trial, double withinSquares) {
    double[] counts = new double[2];
    double[] squaredCounts = new double[2];
    double[] means = new double[2];
    double between = 0;
    Arrangement set = new Arrangement(trial);
    for (int index = 0; index < trial.sets().count(); index++) {
      set.observed(index);
      for (int slot = 0; slot < set.slots(); slot++) {
        int arm = set.isTreated(slot) ? 1 : 0;
        double size = set.size(slot);
        double gap = set.outcome(slot) - means[arm];
        between += gap * gap * size * counts[arm] / (counts[arm] + size);
        counts[arm] += size;
        squaredCounts[arm] += size * size;
        means[arm] += gap * size / counts[arm];
      }
    }
    double individuals = trial.individuals();
    double clusters = trial.sets().clusters();
    double df = individuals - 2;
    double meanWithin = withinSquares / (individuals - clusters);
    double typicalSize =
        (individuals - squaredCounts[0] / counts[0] - squaredCounts[1] / counts[1])
            / (clusters - 2);
    double component = (between / (clusters - 2) - meanWithin) / typicalSize;
    return new Results()
        .add("sd", Math.sqrt((between + withinSquares) / df))
        .add(
            "correction",
            Math.exp(LogGamma.value(df / 2) - LogGamma.value((df - 1) / 2)) / Math.sqrt(df / 2))
        .add("icc", component / (component + meanWithin));
  }
}
