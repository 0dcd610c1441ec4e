package pairedcrt.regression;

import java.util.Arrays;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;

/**
 * A few set weights that can stand in for all of them.
 *
 * <p>REML needs sums of W/(1 + λW) times a set's moments, for many λ. That function is smooth in
 * log W, so interpolating it at Chebyshev nodes is accurate to 1e-10 for every λ. The moments are
 * then summed once for each node, and trying a λ no longer touches the sets.
 */
final class WeightNodes {
  private static final double ACCURACY = 1e-10;

  private final double[] logs;
  private final double[] barycentric;

  WeightNodes(double[] weights) {
    double low = Math.log(Arrays.stream(weights).min().orElseThrow());
    double half = (Math.log(Arrays.stream(weights).max().orElseThrow()) - low) / 2;
    // The poles lie π off the real axis, which fixes the rate of convergence.
    double rate = Math.log(Math.PI / half + Math.hypot(1, Math.PI / half));
    int count = 1 + (int) ((2 * half - Math.log(ACCURACY)) / rate);
    if (count > 1000) {
      throw new Refusal(
          "value",
          "The sizes span too many orders of magnitude for \"wls_r\". Check the size column.");
    }
    logs = Vectors.tabulate(count, k -> low + half * (1 + Math.cos(Math.PI * (k + 0.5) / count)));
    barycentric =
        Vectors.tabulate(count, k -> (k % 2 == 0 ? 1 : -1) * Math.sin(Math.PI * (k + 0.5) / count));
  }

  int count() {
    return logs.length;
  }

  double weight(int node) {
    return Math.exp(logs[node]);
  }

  /** Writes the share of each node in a set of the given weight. */
  void shares(double weight, double[] out) {
    double log = Math.log(weight);
    for (int k = 0; k < logs.length; k++) {
      out[k] = barycentric[k] / (log == logs[k] ? 1e-100 : log - logs[k]);
    }
    double total = Vectors.sum(out);
    for (int k = 0; k < logs.length; k++) {
      out[k] /= total;
    }
  }
}
