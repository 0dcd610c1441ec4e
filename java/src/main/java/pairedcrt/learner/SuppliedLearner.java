package pairedcrt.learner;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** Leave-out predictions that the caller made, in the order of the exported samples. */
public final class SuppliedLearner implements RowLearner {
  private final double[] supplied;
  private int used;

  public SuppliedLearner(double[] supplied) {
    this.supplied = supplied.clone();
  }

  @Override
  public void check(Trial trial, boolean nested) {
    Limits.requireRefits(trial.sets().largest(), "learner_custom()");
  }

  @Override
  public LeaveOut prepare(Rows rows, Resources resources) {
    int points = IntStream.range(0, rows.trial().sets().count()).map(rows::points).sum();
    double[][] predictions = Vectors.columns(next(points * rows.responses()), points);
    return new LaneByLane(rows, resources.workspace()) {
      @Override
      double[][] predictAll(Sample sample, int lane) {
        return predictions;
      }
    };
  }

  @Override
  public FoldModel prepare(ArmFolds folds, Resources resources) {
    return () ->
        folds.solveEach(
            resources.monitor(),
            problem -> {
              double[] predictions = next(problem.points());
              problem.record(point -> predictions[point - problem.rows]);
            });
  }

  private double[] next(int count) {
    used += count;
    if (used > supplied.length) {
      throw new Refusal(
          "method",
          "A custom learner works only in a single fit that is given its predictions. Use a built-in learner here.");
    }
    return Arrays.copyOfRange(supplied, used - count, used);
  }
}
