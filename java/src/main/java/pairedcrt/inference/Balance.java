package pairedcrt.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * How the arms' clusters differ on the covariates, with a joint randomization test of the
 * Mahalanobis distance between the arms under the design's own covariance.
 */
public final class Balance {
  private Balance() {}

  /** The text {@code listed}, if given, has a constrained design's assignments. */
  public static Results of(Inputs inputs, Monitor monitor) {
    Trial trial = new TrialColumns(inputs).observed(0);
    return of(trial, inputs.text("settings"), monitor, inputs.texts("listed"));
  }

  static Results of(Trial trial, String settings, Monitor monitor, String... listed) {
    Options options = Options.parse(settings, "draws", "seed", "threads");
    Results results = new Results();
    for (Covariate covariate : trial.covariates()) {
      double[] treated = armMoments(trial, covariate, true);
      double[] control = armMoments(trial, covariate, false);
      double spread = Math.sqrt((treated[1] + control[1]) / 2);
      double gap = treated[0] - control[0];
      results
          .add("mean_treated", covariate.centre() + treated[0])
          .add("mean_control", covariate.centre() + control[0]);
      results.add("standardized", gap == 0 ? 0 : gap / spread);
    }
    double[][] scores = whitenedScores(trial);
    Draws draws =
        listed.length == 0
            ? Draws.of(trial.sets(), options)
            : Draws.of(trial.sets(), listed[0], options);
    monitor.expect(draws.cases());
    draws.describe(results);
    new Rerandomizer(trial, List.of(), draws, options, monitor)
        .run(resources -> new ScoreStatistic(trial, scores, true, resources.workspace()))
        .describe(Alternative.GREATER, 0, results);
    return results.add("rank", scores.length);
  }

  /** The centred mean and the variance of one arm's clusters, each weighted by 1/p. */
  private static double[] armMoments(Trial trial, Covariate covariate, boolean treatedArm) {
    Sets sets = trial.sets();
    double[] weights = new double[sets.clusters()];
    Arrangement set = new Arrangement(trial);
    for (int index = 0; index < sets.count(); index++) {
      set.observed(index);
      for (int slot = 0; slot < set.slots(); slot++) {
        weights[set.cluster(slot)] =
            set.isTreated(slot) == treatedArm ? 1 / (set.chance(slot) * weights.length) : 0;
      }
    }
    double mean = Vectors.dot(weights, Vectors.tabulate(weights.length, covariate::centred));
    double squares =
        Vectors.dot(
            weights,
            Vectors.tabulate(
                weights.length, cluster -> Math.pow(covariate.centred(cluster) - mean, 2)));
    return new double[] {mean, squares / (1 - Vectors.dot(weights, weights))};
  }

  /** Deviations from the set means, turned so that their treated sums have covariance I. */
  private static double[][] whitenedScores(Trial trial) {
    Sets sets = trial.sets();
    List<double[]> deviations = new ArrayList<>();
    double[] varianceFactors = new double[sets.clusters()];
    for (Covariate covariate : trial.covariates()) {
      double[] centred = Vectors.tabulate(sets.clusters(), covariate::centred);
      double[] deviation = new double[sets.clusters()];
      for (int set = 0; set < sets.count(); set++) {
        double size = sets.size(set);
        double mean = sets.sum(set, centred) / size;
        for (int cluster = sets.first(set); cluster < sets.first(set) + sets.size(set); cluster++) {
          deviation[cluster] = centred[cluster] - mean;
          varianceFactors[cluster] =
              sets.treated(set) * (size - sets.treated(set)) / (size * (size - 1));
        }
      }
      double spread = Math.sqrt(Vectors.dot(deviation, deviation) / deviation.length);
      // Only rounding is no variation: a timestamp varies little beside its level.
      if (spread > 1e-12 * covariate.rootMeanSquare()) {
        deviations.add(Vectors.scaled(1 / spread, deviation));
      }
    }
    double[][] columns = deviations.toArray(double[][]::new);
    double[][] weighted = new double[columns.length][];
    Arrays.setAll(
        weighted,
        j ->
            Vectors.tabulate(
                varianceFactors.length,
                cluster -> Math.sqrt(varianceFactors[cluster]) * columns[j][cluster]));
    return Arrays.stream(SymmetricEigen.ofProducts(weighted).whitener())
        .map(row -> Vectors.combine(columns, row))
        .toArray(double[][]::new);
  }
}
