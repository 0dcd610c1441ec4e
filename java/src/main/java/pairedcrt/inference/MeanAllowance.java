package pairedcrt.inference;

import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * The {@link SizeAllowance} for the t interval of an arm's mean. That mean is the effect of the
 * arm, against all the other clusters, if their outcomes were 0.
 */
public final class MeanAllowance {
  private MeanAllowance() {}

  /** For each arm from the control up, how much to add {@code below} and {@code above}. */
  public static Results of(Inputs inputs) {
    Trial trial = new TrialColumns(inputs).observed(0);
    Sets sets = trial.sets();
    Results results = new Results();
    for (int arm = 0; arm < sets.arms(); arm++) {
      int[] sizes = new int[sets.count()];
      int[] members = new int[sets.count()];
      int[] order = new int[sets.clusters()];
      double[] inArm = new double[sets.clusters()];
      for (int set = 0; set < sets.count(); set++) {
        sizes[set] = sets.size(set);
        members[set] = sets.armSize(set, arm);
        for (int slot = 0; slot < sizes[set]; slot++) {
          int place = sets.first(set) + slot;
          order[place] = sets.first(set) + (sets.firstSlot(set, arm) + slot) % sizes[set];
          inArm[place] = slot < members[set] ? trial.sizes()[order[place]] : 0;
        }
      }
      double[] outcomes = Vectors.pick(trial.outcomes(false), order);
      double mean = Vectors.dot(inArm, outcomes) / Vectors.sum(inArm);
      double[] totals =
          IntStream.range(0, order.length)
              .mapToDouble(k -> inArm[k] > 0 ? inArm[k] * (outcomes[k] - mean) : 0)
              .toArray();
      SizeAllowance allowance =
          new SizeAllowance(new Sets(sizes, members), Vectors.pick(trial.sizes(), order));
      results.add("below", allowance.ofMean(totals, 1)).add("above", allowance.ofMean(totals, -1));
    }
    return results;
  }
}
