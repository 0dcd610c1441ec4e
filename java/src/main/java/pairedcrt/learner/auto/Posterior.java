package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.linalg.LanePower;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/**
 * The posterior weights of candidate regressions, whose error has an unknown variance: a
 * candidate's factor times its residual squares to the power −df/2.
 */
final class Posterior {
  /**
   * The price of this many slopes cannot underflow. With more, roots of the weights are found
   * first.
   */
  static final int SAFE_SLOPES = 40;

  /** By candidate. The caller fills them, and {@link #weigh} overwrites them. */
  final double[][] squares;

  /** By candidate: its factor, and after {@link #weigh} its weight, up to a constant. */
  final double[][] weights;

  private final int roots;
  private final LanePower power;
  private final double[] least;

  /** A candidate has at most so many {@code slopes}. */
  Posterior(int candidates, int slopes, Workspace workspace) {
    roots = 1 + slopes / SAFE_SLOPES;
    squares = workspace.take(candidates);
    weights = workspace.take(candidates);
    power = new LanePower(workspace);
    least = workspace.take();
  }

  /** Turns a factor, or a part of one, into the form in which the {@link #weights} hold it. */
  void asFactor(double[] values) {
    for (int lane = 0; roots > 1 && lane < values.length; lane++) {
      values[lane] = Math.pow(values[lane], 1.0 / roots);
    }
  }

  void weigh(CrossProducts products) {
    Lanes.fill(Double.POSITIVE_INFINITY, least);
    for (double[] own : squares) {
      Lanes.greater(own, products.floor, own);
      Lanes.keepLeast(own, least);
    }
    power.set(0.5 / roots, products.df);
    for (int k = 0; k < squares.length; k++) {
      Lanes.divide(least, squares[k], squares[k]);
      power.multiply(squares[k], weights[k]);
    }
    if (roots > 1) {
      undoRoots();
    }
  }

  private void undoRoots() {
    double[] largest = least;
    Lanes.fill(Double.MIN_NORMAL, largest);
    for (double[] weight : weights) {
      Lanes.greater(weight, largest, largest);
    }
    for (double[] weight : weights) {
      Arrays.setAll(weight, lane -> Math.pow(weight[lane] / largest[lane], roots));
    }
  }
}
