package pairedcrt.learner;

import java.util.Arrays;
import pairedcrt.job.Resources;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Assignments;

/** Ridge regression fitted afresh for each set and assignment. */
final class RidgeRefits implements LeaveOut {
  private final Rows rows;
  private final Resources resources;
  private final double[][][] withoutTwo;
  private double[][][][] predictions;
  private Assignments batch;
  private Sample sample;
  private int sampledLane;

  RidgeRefits(Rows rows, Resources resources) {
    this.rows = rows;
    this.resources = resources;
    withoutTwo = resources.workspace().take(rows.responses(), 2);
    resources.monitor().expect(rows.trial().sets().count());
  }

  void turnTo(Assignments newBatch) {
    batch = newBatch;
    sampledLane = -1;
  }

  @Override
  public void train(Assignments newBatch) {
    turnTo(newBatch);
    if (predictions == null) {
      predictions = new double[rows.trial().sets().count()][][][];
      Arrays.setAll(
          predictions, set -> new double[rows.responses()][rows.points(set)][batch.lanes()]);
    }
    for (int lane = 0; lane < batch.active(); lane++) {
      for (int set = 0; set < predictions.length; set++) {
        predict(lane, set, set, predictions[set]);
        resources.monitor().advance(1);
      }
    }
  }

  /** Fills one lane of a set's predictions, from a model that saw neither it nor the other set. */
  void predict(int lane, int set, int otherSet, double[][][] out) {
    resources.monitor().checkCancelled();
    if (sampledLane != lane) {
      sampledLane = lane;
      sample = new Sample(rows, batch, lane);
    }
    RidgeModel model =
        new RidgeModel(
            sample,
            sample.trainingPoints(kept -> kept != set && kept != otherSet),
            j -> rows.magnitude(j + 1));
    for (int response = 0; response < rows.responses(); response++) {
      for (int point = 0; point < rows.points(set); point++) {
        out[response][point][lane] = model.predict(response, sample.firstPoint[set] + point);
      }
    }
  }

  @Override
  public double[][][] predict(int set) {
    return predictions[set];
  }

  @Override
  public double[][][] predictWithout(int pair, int otherPair) {
    for (int lane = 0; lane < batch.active(); lane++) {
      predict(lane, pair, otherPair, withoutTwo);
    }
    return withoutTwo;
  }

  @Override
  public boolean ignoredColumnOrder() {
    return true;
  }
}
