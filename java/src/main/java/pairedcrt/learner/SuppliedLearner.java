package pairedcrt.learner;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Rows;

/** Leave-out predictions that the caller made, in the order of the exported samples. */
public final class SuppliedLearner implements RowLearner {
  private final double[] supplied;
  private int used;

  public SuppliedLearner(double[] supplied) {
    this.supplied = supplied.clone();
  }

  @Override
  public LeaveOut prepare(Rows rows, Resources resources) {
    int points = IntStream.range(0, rows.trial().sets().count()).map(rows::points).sum();
    int first = used;
    used += points * rows.responses();
    if (used > supplied.length) {
      throw new Refusal(
          "method",
          "A custom learner works only in a single fit that is given its predictions. Use a built-in learner here.");
    }
    double[][] predictions = Vectors.columns(Arrays.copyOfRange(supplied, first, used), points);
    return new LaneByLane(rows, resources.workspace()) {
      @Override
      double[][] predictAll(Sample sample, int lane) {
        return predictions;
      }
    };
  }
}
