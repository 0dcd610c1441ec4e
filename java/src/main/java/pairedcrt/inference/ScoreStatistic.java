package pairedcrt.inference;

import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/** The sum of fixed scores over the treated clusters; with several scores, its squared length. */
final class ScoreStatistic implements Statistic {
  private final SetTable table;
  private final boolean squared;
  private final double[][] sums;
  private final double[] squares;

  ScoreStatistic(Trial trial, double[][] scores, boolean squared, Workspace workspace) {
    this.squared = squared;
    table =
        new SetTable(
            trial,
            workspace.lanes(),
            set -> scores.length,
            (set, out) -> {
              for (int k = 0; k < scores.length; k++) {
                out[k] = 0;
                for (int slot = 0; set.isTreated(slot); slot++) {
                  out[k] += scores[k][set.cluster(slot)];
                }
              }
            });
    sums = workspace.take(scores.length);
    squares = workspace.take();
  }

  @Override
  public double[] evaluate(Assignments batch) {
    table.sum(batch, sums);
    Lanes.dot(sums, sums, sums.length, squares);
    return squared ? squares : sums[0];
  }

  @Override
  public double tolerance() {
    return 1e-9 * (1 + (squared ? squares[0] : 0));
  }

  /** Scores add up to 0 in each set. */
  @Override
  public boolean isAntisymmetric() {
    return !squared;
  }
}
