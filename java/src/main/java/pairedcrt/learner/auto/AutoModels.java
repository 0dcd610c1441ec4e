package pairedcrt.learner.auto;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.learner.ArmModels;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The automatic learner. Each set is predicted from the other sets alone, so the estimate is
 * exactly unbiased whatever the learner chooses. The methods vignette gives the steps.
 */
final class AutoModels implements ArmModels {
  private final Sets sets;
  private final Baseline baseline;
  private final Monitor monitor;
  private final boolean hasIndividuals;
  private final Arrangement arrangement;
  private final Optional<Guard> guard;
  private final Sums all;
  private final Sums others;
  private final IndividualSlopes inClusters;
  private final IndividualSlopes pooled;
  private final ClusterSlopes inSets;
  private final ClusterSlopes ofSets;

  /** By set, where no assignment changes the slopes within clusters; otherwise empty. */
  private final Slopes[] fixedSlopes;

  /** By set, arm and slot. */
  private final double[][][][] predictions;

  /**
   * The first lane's slopes within sets and then the weights behind them, averaged over the sets.
   */
  private final double[] leaning;

  AutoModels(Trial trial, boolean guarded, Resources resources) {
    sets = trial.sets();
    monitor = resources.monitor();
    baseline = new Baseline(trial);
    hasIndividuals = trial.within().hasProducts();
    arrangement = new Arrangement(trial);
    guard = guarded ? Optional.of(new Guard(trial, baseline)) : Optional.empty();
    all = new Sums(trial, baseline);
    others = new Sums(trial, baseline);
    int[] varying =
        IntStream.range(0, baseline.count)
            .filter(j -> baseline.varianceWithinClusters[j] > 0)
            .toArray();
    int[] usable = IntStream.range(0, baseline.count).filter(j -> baseline.scales[j] > 0).toArray();
    // Many individuals would make a few clusters' noise in their shared covariates look like
    // signal.
    boolean fewShared = usable.length - varying.length <= Vectors.sum(baseline.present) / 10;
    inClusters = new IndividualSlopes(varying);
    pooled = new IndividualSlopes(fewShared ? usable : varying);
    inSets = new ClusterSlopes(baseline.varianceWithinSets);
    ofSets = new ClusterSlopes(baseline.varianceBetweenSets);
    fixedSlopes = new Slopes[trial.within().isSameInBothArms() ? sets.count() : 0];
    predictions = new double[sets.count()][][][];
    Arrays.setAll(predictions, set -> resources.workspace().take(sets.arms(), sets.size(set)));
    leaning = new double[baseline.count + 2];
    monitor.expect(sets.count());
  }

  @Override
  public void train(Assignments batch) {
    Arrays.fill(leaning, 0);
    for (int lane = 0; lane < batch.active(); lane++) {
      all.clear();
      for (int set = 0; set < sets.count(); set++) {
        all.add(arrangement.assigned(set, batch, lane));
      }
      for (int set = 0; set < sets.count(); set++) {
        others.clear();
        others.add(arrangement.assigned(set, batch, lane));
        others.complement(all);
        predictSet(set, lane);
        monitor.advance(1);
      }
    }
  }

  private List<Slopes> startingSlopes(int set) {
    List<Slopes> starts = new ArrayList<>(List.of(new Slopes(new double[baseline.count], 1, 0)));
    if (hasIndividuals) {
      Slopes within =
          fixedSlopes.length > 0 && fixedSlopes[set] != null
              ? fixedSlopes[set]
              : inClusters.of(others.inClusters);
      if (fixedSlopes.length > 0) {
        fixedSlopes[set] = within;
      }
      Collections.addAll(starts, within, pooled.of(others.pooled));
    }
    return starts;
  }

  private void predictSet(int set, int lane) {
    List<Slopes> starts = startingSlopes(set);
    Slopes between = ofSets.of(others.ofSets, starts);
    // Close matching leaves little to learn from within sets, and much between them.
    starts.add(between);
    Slopes within = inSets.of(others.inSets, starts);
    if (guard.isPresent()) {
      double unexplained =
          Math.min(
              others.ofSets.unexplained(between.values), others.inSets.unexplained(within.values));
      double[] kept = guard.get().shares(set, unexplained, between.values, within.values);
      between = between.shrunk(kept[0]);
      within = within.shrunk(kept[1]);
    }
    double[] mean = baseline.setMeans[set];
    for (int arm = 0; arm < sets.arms(); arm++) {
      double level =
          others.intercept(arm, within.values, between.values)
              + Vectors.dot(mean, between.values)
              - Vectors.dot(mean, within.values);
      for (int slot = 0; slot < sets.size(set); slot++) {
        predictions[set][arm][slot][lane] =
            level + Vectors.dot(within.values, baseline.covariates[arrangement.cluster(slot)]);
      }
    }
    for (int j = 0; lane == 0 && j < leaning.length; j++) {
      leaning[j] +=
          (j < mean.length
                  ? within.values[j]
                  : j == mean.length ? within.unadjusted : within.individuals)
              / sets.count();
    }
  }

  @Override
  public double[][] predict(int set, int arm) {
    return predictions[set][arm];
  }

  /** A covariate's importance is the size of what it adjusts within sets. */
  @Override
  public void describe(Results results) {
    int count = baseline.count;
    results
        .add(
            "importance_outcomes",
            Vectors.tabulate(
                count, j -> Math.abs(leaning[j]) * Math.sqrt(baseline.varianceWithinSets[j])))
        .add("weight_unadjusted", leaning[count])
        .add("weight_individuals", leaning[count + 1])
        .add("weight_clusters", Math.max(0, 1 - leaning[count] - leaning[count + 1]));
  }
}
