package pairedcrt.learner;

import java.util.Arrays;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Assignments;

/** Runs a learner that has no batch form on one assignment after another. */
abstract class LaneByLane implements LeaveOut {
  private final Rows rows;
  private final double[][][][] predictions;

  LaneByLane(Rows rows, Workspace workspace) {
    this.rows = rows;
    predictions = new double[rows.trial().sets().count()][][][];
    Arrays.setAll(predictions, set -> workspace.take(rows.responses(), rows.points(set)));
  }

  /** Predictions {@code [response][point]}, each made without the point's own set. */
  abstract double[][] predictAll(Sample sample, int lane);

  @Override
  public final void train(Assignments batch) {
    for (int lane = 0; lane < batch.active(); lane++) {
      Sample sample = new Sample(rows, batch, lane);
      double[][] all = predictAll(sample, lane);
      for (int point = 0; point < sample.points(); point++) {
        int set = sample.setOfPoint[point];
        for (int response = 0; response < all.length; response++) {
          predictions[set][response][point - sample.firstPoint[set]][lane] = all[response][point];
        }
      }
    }
  }

  @Override
  public final double[][][] predict(int set) {
    return predictions[set];
  }
}
