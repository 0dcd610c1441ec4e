package pairedcrt.learner;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.job.Resources;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.LaneJacobi;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/**
 * {@link RidgeModel} for a batch of assignments and a few features, from cross products. A lane in
 * which leaving a set out takes nearly all of some variance with it is refitted by the model
 * itself.
 */
final class BatchRidge implements LeaveOut {
  static final int MOST_FEATURES = 10;
  private static final double SAFE_SHARE = 1e-6;

  private final Rows rows;
  private final RidgeRefits refits;
  private final int features;
  private final int trainingRows;

  /** Responses are measured from their observed means, which saves digits. */
  private final double[] origins;

  private final SetTable momentTable;
  private final SetTable pointTable;
  private final double[][] totals;

  /** Of 1, the features and the responses, as a packed triangle. */
  private final double[][] moments;

  private final double[][] means;
  private final double[][] scales;
  private final double[][][] correlations;

  /** The responses' products with the standardized features, and then the points to predict. */
  private final double[][][] vectors;

  private final double[][] points;
  private final double[][][] predictions;
  private final LaneJacobi jacobi;
  private final BatchPenalty penalty;
  private final double[] scratch;
  private final double[] safety;
  private Assignments batch;

  BatchRidge(Rows rows, Resources resources) {
    this.rows = rows;
    Workspace workspace = resources.workspace();
    Trial trial = rows.trial();
    refits = new RidgeRefits(rows, resources);
    features = rows.columns() - 1;
    trainingRows = IntStream.range(0, trial.sets().count()).map(rows::trainingRows).sum();
    Sample observed = new Sample(rows, new Assignments(trial.sets(), 1), 0);
    origins =
        Arrays.stream(observed.responses)
            .mapToDouble(y -> Vectors.dot(y, observed.weights) / Vectors.sum(observed.weights))
            .toArray();
    int width = rows.stride() - 1;
    int count = LaneCholesky.packed(width, 0);
    double[] buffer = rows.newBuffer();
    momentTable =
        new SetTable(
            trial, workspace.lanes(), set -> count, (set, out) -> writeMoments(set, buffer, out));
    pointTable =
        new SetTable(trial, workspace.lanes(), set -> rows.points(set) * rows.stride(), rows);
    totals = workspace.take(count);
    moments = workspace.take(count);
    means = workspace.take(width);
    scales = workspace.take(width);
    correlations = workspace.takeTriangle(features);
    int most = trial.sets().largest();
    vectors = workspace.take(rows.responses() + most, features);
    points = workspace.take(most * rows.stride());
    predictions = workspace.take(rows.responses(), most);
    jacobi = new LaneJacobi(workspace);
    penalty = new BatchPenalty(features, rows.responses(), workspace);
    scratch = workspace.take();
    safety = workspace.take();
  }

  private void writeMoments(Arrangement set, double[] buffer, double[] out) {
    rows.write(set, buffer);
    Arrays.fill(out, 0);
    for (int first = 0;
        first < rows.trainingRows(set.set()) * rows.stride();
        first += rows.stride()) {
      for (int response = 0; response < origins.length; response++) {
        buffer[first + 2 + features + response] -= origins[response];
      }
      int next = 0;
      for (int i = 1; i < rows.stride(); i++) {
        for (int j = 1; j <= i; j++) {
          out[next++] += buffer[first] * buffer[first + i] * buffer[first + j];
        }
      }
    }
  }

  @Override
  public void train(Assignments newBatch) {
    batch = newBatch;
    refits.turnTo(batch);
    momentTable.sum(batch, totals);
  }

  @Override
  public double[][][] predict(int set) {
    standardize(set);
    int responses = rows.responses();
    pointTable.load(batch, set, points);
    for (int point = 0; point < rows.points(set); point++) {
      for (int j = 0; j < features; j++) {
        Lanes.subtract(points[point * rows.stride() + 2 + j], means[1 + j], scratch);
        Lanes.multiply(scratch, scales[1 + j], vectors[responses + point][j]);
      }
    }
    jacobi.diagonalize(
        correlations, Arrays.copyOf(vectors, responses + rows.points(set)), batch.active());
    penalty.shrink(
        correlations, vectors, trainingRows - rows.trainingRows(set) - 1, batch.active());
    for (int response = 0; response < responses; response++) {
      for (int point = 0; point < rows.points(set); point++) {
        double[] out = predictions[response][point];
        Lanes.dot(vectors[response], vectors[responses + point], features, scratch);
        Lanes.divide(scratch, scales[1 + features + response], scratch);
        Lanes.affine(1, means[1 + features + response], origins[response], out);
        Lanes.addScaled(1, scratch, out);
      }
    }
    for (int lane = 0; lane < batch.active(); lane++) {
      if (!(safety[lane] > 0)) {
        refits.predict(lane, set, set, predictions);
      }
    }
    return predictions;
  }

  /** Fills the means, scales and correlations of the other sets. */
  private void standardize(int set) {
    momentTable.load(batch, set, moments);
    for (int k = 0; k < moments.length; k++) {
      Lanes.subtract(totals[k], moments[k], moments[k]);
    }
    Lanes.fill(1, safety);
    for (int i = 1; i < means.length; i++) {
      Lanes.divide(moments[LaneCholesky.packed(i, 0)], moments[0], means[i]);
      for (int j = 1; j <= i; j++) {
        Lanes.subtractProduct(
            means[i], moments[LaneCholesky.packed(j, 0)], moments[LaneCholesky.packed(i, j)]);
      }
      int diagonal = LaneCholesky.packed(i, i);
      double hidden = i <= features ? 10 * RowQr.TOLERANCE * rows.magnitude(i) : 0;
      Lanes.affine(
          -SAFE_SHARE, totals[diagonal], -SAFE_SHARE * momentTable.cancellation(diagonal), scratch);
      Lanes.addScaled(-hidden * hidden, totals[0], scratch);
      Lanes.addScaled(1, moments[diagonal], scratch);
      Lanes.keepLeast(scratch, safety);
      Lanes.divide(moments[diagonal], moments[0], scratch);
      Lanes.inverseRoot(scratch, scales[i]);
      Lanes.divide(scales[i], moments[0], scratch);
      for (int j = 1; j <= Math.min(i, features); j++) {
        double[] out =
            i <= features ? correlations[i - 1][j - 1] : vectors[i - 1 - features][j - 1];
        Lanes.multiply(moments[LaneCholesky.packed(i, j)], scratch, out);
        Lanes.multiply(out, scales[j], out);
      }
    }
  }

  @Override
  public double[][][] predictWithout(int pair, int otherPair) {
    for (int lane = 0; lane < batch.active(); lane++) {
      refits.predict(lane, pair, otherPair, predictions);
    }
    return predictions;
  }

  @Override
  public boolean ignoredColumnOrder() {
    return true;
  }
}
