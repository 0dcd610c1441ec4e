package pairedcrt.outcome;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/**
 * Each person's chance of having an outcome. In each arm it is a logistic model, with an intercept
 * for each cluster and common slopes. A cluster with everyone observed has chance 1.
 */
public final class ResponseWeights {
  /** Below this the likelihood has no maximum, or nobody observed is like the person. */
  private static final double LEAST_CHANCE = 1e-7;

  private ResponseWeights() {}

  /** The inputs have a row for each person, and count clusters from 0 without gaps. */
  public static Results of(Inputs inputs, Monitor monitor) {
    int[] cluster = inputs.integers("cluster");
    int[] arm = inputs.integers("arm");
    double[] observed = inputs.numbers("observed");
    double[] weight = inputs.numbers("weight");
    double[] values = inputs.numbers("covariates");
    Refusal.unless(
        Arrays.stream(observed).allMatch(own -> own == 0 || own == 1)
            && values.length % cluster.length == 0,
        "Give each person a 0 or 1 for being observed, and a value of each covariate.");
    double[][] covariates = Vectors.columns(values, cluster.length);
    int[][] clusters = Vectors.groups(cluster, Arrays.stream(cluster).max().orElseThrow() + 1);
    double[] chance = new double[cluster.length];
    for (int own : Arrays.stream(arm).distinct().toArray()) {
      int[] people = IntStream.range(0, arm.length).filter(k -> arm[k] == own).toArray();
      int[] codes = Arrays.stream(people).map(k -> cluster[k]).toArray();
      double[] fitted;
      try {
        fitted =
            new ExpectedOutcomes(
                    Arrays.stream(Vectors.groups(codes, clusters.length))
                        .filter(members -> members.length > 0)
                        .toArray(int[][]::new),
                    Arrays.stream(covariates)
                        .map(x -> Vectors.pick(x, people))
                        .toArray(double[][]::new),
                    Vectors.pick(observed, people),
                    Vectors.pick(weight, people),
                    Family.LOGISTIC,
                    monitor)
                .expected(0, false);
      } catch (Refusal refusal) {
        throw refusal.kind().equals("numeric") ? separation(own) : refusal;
      }
      for (int k = 0; k < people.length; k++) {
        // Only a cluster with nobody observed has a chance of exactly 0.
        if (fitted[k] > 0 && fitted[k] < LEAST_CHANCE) {
          throw separation(own);
        }
        chance[people[k]] = fitted[k];
      }
    }
    return new Results()
        .add("chance", chance)
        .addIntegers(
            "carried",
            IntStream.range(0, clusters.length)
                .filter(k -> isCarried(clusters[k], observed, chance))
                .toArray());
  }

  private static Refusal separation(int arm) {
    return new Refusal(
        "numeric",
        "The response model separates those observed from those missing in {items}, so nobody can stand for some of the missing. Use fewer variables, or merge rare categories.",
        arm);
  }

  /** Whether Kish's effective number, (Σw)² / Σw², is under a quarter of the cluster's people. */
  private static boolean isCarried(int[] members, double[] observed, double[] chance) {
    double[] weights =
        Arrays.stream(members)
            .filter(k -> observed[k] == 1)
            .mapToDouble(k -> 1 / chance[k])
            .toArray();
    double total = Vectors.sum(weights);
    return total * total < (1 - 1e-9) * Vectors.dot(weights, weights) * members.length / 4;
  }
}
