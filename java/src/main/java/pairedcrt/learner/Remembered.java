package pairedcrt.learner;

import java.util.Arrays;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Assignments;

/**
 * Keeps a single lane's predictions until the next training. A fit asks for them again for each
 * arm's mean, and for the parts of its imputations.
 */
final class Remembered implements LeaveOut {
  private final LeaveOut model;
  private final Rows rows;

  /** By set, where its predictions start. */
  private final int[] first;

  private final double[] values;
  private final boolean[] known;
  private final double[][][] out;

  Remembered(LeaveOut model, Rows rows, Workspace workspace) {
    this.model = model;
    this.rows = rows;
    known = new boolean[rows.trial().sets().count()];
    first = new int[known.length + 1];
    for (int set = 0; set < known.length; set++) {
      first[set + 1] = first[set] + rows.responses() * rows.points(set);
    }
    values = new double[first[known.length]];
    out = workspace.take(rows.responses(), rows.trial().sets().largest() + 1);
  }

  @Override
  public void train(Assignments batch) {
    model.train(batch);
    Arrays.fill(known, false);
  }

  @Override
  public double[][][] predict(int set) {
    double[][][] lanes = known[set] ? out : model.predict(set);
    int points = rows.points(set);
    for (int response = 0, next = first[set]; response < out.length; response++) {
      for (int point = 0; point < points; point++, next++) {
        if (known[set]) {
          lanes[response][point][0] = values[next];
        } else {
          values[next] = lanes[response][point][0];
        }
      }
    }
    known[set] = true;
    return lanes;
  }

  @Override
  public double[][][] predictWithout(int pair, int otherPair) {
    return model.predictWithout(pair, otherPair);
  }

  @Override
  public boolean ignoredColumnOrder() {
    return model.ignoredColumnOrder();
  }
}
