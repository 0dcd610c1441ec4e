package pairedcrt.outcome;

import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/** Plain descriptive figures of one variable in each arm, for tables. */
public final class ArmMoments {
  private ArmMoments() {}

  /** The standardized difference from arm 0 divides by the root of the two arms' mean variance. */
  public static Results of(Inputs inputs) {
    double[] values = inputs.numbers("values");
    double[] weights = inputs.numbers("weight");
    int[] arm = inputs.integers("arm");
    Results results = new Results();
    for (int own = 0; own < inputs.integer("arms", 2); own++) {
      int wanted = own;
      int[] members = IntStream.range(0, arm.length).filter(k -> arm[k] == wanted).toArray();
      double[] x = Vectors.pick(values, members);
      double[] w = Vectors.pick(weights, members);
      double[] shares = Vectors.scaled(1 / Vectors.sum(w), w);
      double mean =
          x.length == 0
              ? Double.NaN
              : x[0] + Vectors.dot(shares, Vectors.tabulate(x.length, k -> x[k] - x[0]));
      double variance =
          Vectors.dot(shares, Vectors.tabulate(x.length, k -> (x[k] - mean) * (x[k] - mean)))
              / (1 - Vectors.dot(shares, shares));
      results
          .add("count", x.length)
          .add("total", Vectors.dot(w, x))
          .add("mean", mean)
          .add("sd", x.length == 0 ? Double.NaN : Math.sqrt(variance));
      double gap = mean - results.values("mean")[0];
      results.add(
          "standardized",
          gap == 0 ? 0 : gap / Math.sqrt((variance + Math.pow(results.values("sd")[0], 2)) / 2));
    }
    return results;
  }
}
