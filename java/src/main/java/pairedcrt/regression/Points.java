package pairedcrt.regression;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;

/** One set's points in every lane, scaled as {@link Rows#writeScaled} leaves them. */
public final class Points {
  private final SetTable table;
  private final double[][] values;
  private final double[][][] predictors;
  private final int stride;
  private final int columns;

  public Points(Rows rows, Workspace workspace) {
    stride = rows.stride();
    columns = rows.columns();
    int most = IntStream.range(0, rows.trial().sets().count()).map(rows::points).max().orElse(0);
    table =
        new SetTable(
            rows.trial(), workspace.lanes(), set -> rows.points(set) * stride, rows::writeScaled);
    values = workspace.take(most * stride);
    predictors = new double[most][][];
    Arrays.setAll(
        predictors,
        point -> Arrays.copyOfRange(values, point * stride + 1, point * stride + 1 + columns));
  }

  /** The most points that any set has. */
  public int capacity() {
    return predictors.length;
  }

  public void load(Assignments batch, int set) {
    table.load(batch, set, values);
  }

  public double[][] x(int point) {
    return predictors[point];
  }

  public double[] y(int point, int response) {
    return values[point * stride + 1 + columns + response];
  }

  /** A predictor, or after the predictors a response. */
  public double[] value(int point, int index) {
    return values[point * stride + 1 + index];
  }

  /** One over the root of the point's weight. */
  public double[] unscale(int point) {
    return values[point * stride];
  }
}
