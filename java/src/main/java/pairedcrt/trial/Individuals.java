package pairedcrt.trial;

import java.util.Arrays;
import pairedcrt.base.Inputs;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Vectors;

/** Sums the rows of {@link People} into the inputs that {@link TrialColumns} has for clusters. */
final class Individuals {
  private final int[] cluster;
  private final double[] counts;

  private Individuals(Inputs inputs) {
    counts = new double[inputs.numbers("set").length];
    cluster = People.rowsOfClusters(inputs, counts.length);
    Arrays.stream(cluster).forEach(row -> counts[row]++);
  }

  /** The same inputs if they have the clusters' outcomes already, or no individuals. */
  static Inputs summed(Inputs inputs) {
    if (inputs.numbers("outcomes").length > 0 || inputs.numbers("person_cluster").length == 0) {
      return inputs;
    }
    Refusal.unless(
        inputs.numbers("covariates").length + inputs.numbers("person_weight").length == 0,
        "`covariates` and `person_weight` need the clusters' `outcomes`. Without those, give every covariate in `person_covariates`.");
    return new Individuals(inputs).addTo(inputs);
  }

  private Inputs addTo(Inputs inputs) {
    double[][] outcomes = Vectors.columns(inputs.numbers("person_outcomes"), cluster.length);
    double[][] covariates = Vectors.columns(inputs.numbers("person_covariates"), cluster.length);
    int width = covariates.length;
    int triangle = LaneCholesky.packed(width, 0);
    Limits.require(
        (long) triangle * counts.length,
        Limits.COVARIATE_VALUES,
        "products of covariates within clusters",
        "Use fewer covariates, or give a row for each cluster.");
    double[] sizes = inputs.numbers("size").length > 0 ? inputs.numbers("size") : counts;
    Refusal.unless(sizes.length == counts.length, "Give a size for each cluster, or none.");
    Inputs summed =
        inputs
            .with("size", Vectors.tabulate(counts.length, k -> Math.signum(counts[k]) * sizes[k]))
            .with("count", counts)
            .with("outcomes", centre(outcomes))
            .with("covariates", centre(covariates));
    if (width == 0 || Arrays.stream(counts).allMatch(count -> count <= 1)) {
      return summed;
    }
    double[] ofCovariates = new double[triangle * counts.length];
    double[] ofOutcomes = new double[outcomes.length * counts.length * (width + 1)];
    for (int i = 0; i < width; i++) {
      for (int j = 0; j <= i; j++) {
        addProducts(
            covariates[i], covariates[j], LaneCholesky.packed(i, j), triangle, ofCovariates);
      }
    }
    for (int k = 0; k < outcomes.length; k++) {
      for (int j = 0; j <= width; j++) {
        int first = k * counts.length * (width + 1) + j;
        addProducts(
            outcomes[k], j < width ? covariates[j] : outcomes[k], first, width + 1, ofOutcomes);
      }
    }
    return summed.with("covariate_products", ofCovariates).with("outcome_products", ofOutcomes);
  }

  /** Takes the clusters' means out of each column, and returns them as a matrix. */
  private double[] centre(double[][] columns) {
    double[] means = new double[columns.length * counts.length];
    for (int j = 0; j < columns.length; j++) {
      for (int person = 0; person < cluster.length; person++) {
        means[j * counts.length + cluster[person]] += columns[j][person] / counts[cluster[person]];
      }
      for (int person = 0; person < cluster.length; person++) {
        columns[j][person] -= means[j * counts.length + cluster[person]];
      }
    }
    return means;
  }

  private void addProducts(double[] left, double[] right, int first, int stride, double[] out) {
    for (int person = 0; person < cluster.length; person++) {
      out[first + stride * cluster[person]] += left[person] * right[person];
    }
  }
}
