package pairedcrt.outcome;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import pairedcrt.Trials;
import pairedcrt.base.Inputs;
import pairedcrt.linalg.Vectors;

/**
 * A made-up trial of 69 individuals in six pairs. R 4.2.2 gave the expected values, on these data:
 *
 * <pre>
 * id = rep(0:11, 4 + 0:11 %% 5); k = seq_along(id) - 1; pair = id %/% 2; z = id %% 2
 * x = sin(3 * k); g = cos(2 * id); y = 5 + z + x + 2 * sin(pair) + cos(5 * id) + sin(7 * k)
 * b = +(y + 3 * sin(11 * k) > 5.5); time = 1 + k %% 3; count = floor(pmax(0, y + 2 * sin(13 * k) - 3))
 * </pre>
 */
final class Pupils {
  static final int CLUSTERS = 12;
  static final int[] ID =
      IntStream.range(0, CLUSTERS)
          .flatMap(id -> IntStream.generate(() -> id).limit(4 + id % 5))
          .toArray();
  static final double[] ONES = each(k -> 1);
  static final double[] X = each(k -> Math.sin(3.0 * k));
  static final double[] G = each(k -> Math.cos(2.0 * ID[k]));
  static final double[] Y =
      each(
          k ->
              5
                  + ID[k] % 2
                  + X[k]
                  + 2 * Math.sin(Math.floorDiv(ID[k], 2))
                  + Math.cos(5.0 * ID[k])
                  + Math.sin(7.0 * k));
  static final double[] B = each(k -> Y[k] + 3 * Math.sin(11.0 * k) > 5.5 ? 1 : 0);
  static final double[] TIME = each(k -> 1 + k % 3);
  static final double[] COUNT =
      each(k -> Math.floor(Math.max(0, Y[k] + 2 * Math.sin(13.0 * k) - 3)));

  private Pupils() {}

  static double[] each(IntToDoubleFunction value) {
    return Vectors.tabulate(ID.length, value);
  }

  static double[] totals(double[] values) {
    double[] totals = new double[CLUSTERS];
    for (int k = 0; k < ID.length; k++) {
      totals[ID[k]] += values[k];
    }
    return totals;
  }

  static double[] means(double[] values) {
    return Vectors.tabulate(CLUSTERS, id -> totals(values)[id] / totals(ONES)[id]);
  }

  /** By cluster, the sum of products about the cluster's means. */
  static double[] products(double[] a, double[] b) {
    return totals(each(k -> (a[k] - means(a)[ID[k]]) * (b[k] - means(b)[ID[k]])));
  }

  /** The clusters, and the individuals one by one. */
  static Inputs inputs(double[] outcome, double[]... covariates) {
    return Trials.inputs(
            IntStream.range(0, CLUSTERS).map(id -> id / 2).toArray(),
            IntStream.range(0, CLUSTERS).map(id -> id % 2).toArray(),
            totals(ONES),
            means(outcome),
            Arrays.stream(covariates).map(Pupils::means).flatMapToDouble(Arrays::stream).toArray())
        .putIntegers("person_cluster", ID)
        .put("person_outcomes", outcome)
        .put(
            "person_covariates",
            Arrays.stream(covariates).flatMapToDouble(Arrays::stream).toArray());
  }
}
