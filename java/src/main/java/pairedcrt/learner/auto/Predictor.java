package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import pairedcrt.base.Results;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Turns the slopes of the automatic learner's training sets into its predictions. */
final class Predictor {
  /** By set, arm and slot. */
  final double[][][][] predictions;

  /** By set, how many it needs under one assignment. */
  final long[] trainingSets;

  private final Sets sets;
  private final Baseline baseline;
  private final Sums sums;
  private final Arrangement arrangement;
  private final Optional<Guard> ofSets;
  private final Optional<Guard> ofClusters;
  private final double[] within;
  private final double[] between;

  /**
   * The first lane's slopes within sets and then the weights behind them, averaged over the sets.
   */
  private final double[] leaning;

  private Assignments batch;

  Predictor(Trial trial, Baseline baseline, Sums sums, boolean guarded, Workspace workspace) {
    this.baseline = baseline;
    this.sums = sums;
    sets = trial.sets();
    arrangement = new Arrangement(trial);
    ofSets = guarded ? Optional.of(Guard.ofSets(trial, baseline)) : Optional.empty();
    ofClusters =
        guarded && sets.hasLarge()
            ? Optional.of(Guard.ofClusters(trial, baseline))
            : Optional.empty();
    predictions = new double[sets.count()][][][];
    Arrays.setAll(predictions, set -> workspace.take(sets.arms(), sets.size(set)));
    trainingSets = IntStream.range(0, sets.count()).mapToLong(this::countTrainingSets).toArray();
    within = new double[baseline.count];
    between = new double[baseline.count];
    leaning = new double[baseline.count + 2];
  }

  private long countTrainingSets(int set) {
    if (!sets.isLarge(set) || sets.arms() == 1) {
      return sets.units(set);
    }
    return IntStream.range(0, sets.arms())
            .mapToLong(
                arm -> (long) sets.armSize(set, arm) * (sets.size(set) - sets.armSize(set, arm)))
            .sum()
        / 2;
  }

  void start(Assignments newBatch) {
    batch = newBatch;
    Arrays.fill(leaning, 0);
    for (int set = 0; set < sets.count(); set++) {
      for (int arm = 0; sets.isLarge(set) && arm < sets.arms(); arm++) {
        Arrays.stream(predictions[set][arm]).forEach(lanes -> Lanes.fill(0, lanes));
      }
    }
  }

  void predict(Regressions solved, Fold[] folds, int count) {
    ofSets.ifPresent(guard -> solved.measureFit());
    for (int k = 0; k < count; k++) {
      if (folds[k].slots.length == 0) {
        predictSet(solved, k, folds[k]);
      }
      for (int place = 0; place < folds[k].slots.length; place++) {
        predictCluster(solved, k, folds[k], place);
      }
    }
  }

  private void predictSet(Regressions solved, int k, Fold fold) {
    read(solved, k);
    double kept = 1;
    if (ofSets.isPresent()) {
      double unexplained = Math.min(solved.unexplainedBetween(k), solved.unexplainedWithin(k));
      kept = ofSets.get().shrink(fold.set, unexplained, between, within);
    }
    arrangement.assigned(fold.set, batch, fold.lane);
    for (int arm = 0; arm < sets.arms(); arm++) {
      double level = level(fold, arm);
      for (int slot = 0; slot < arrangement.slots(); slot++) {
        predictions[fold.set][arm][slot][fold.lane] =
            level + Vectors.dot(within, baseline.covariates[arrangement.cluster(slot)]);
      }
    }
    lean(solved, k, fold, kept);
  }

  /** A cluster is predicted under its own arm and its partner's, each a mean over its partners. */
  private void predictCluster(Regressions solved, int k, Fold fold, int place) {
    read(solved, k);
    int cluster = fold.clusters[place];
    double kept =
        ofClusters.isPresent()
            ? ofClusters.get().shrink(cluster, solved.unexplainedWithin(k), between, within)
            : 1;
    double own = Vectors.dot(within, baseline.covariates[cluster]);
    for (int other = 0; other < fold.slots.length; other++) {
      int arm = sets.arm(fold.set, fold.slots[other]);
      int inArm = sets.armSize(fold.set, arm);
      int partners = other == place ? Math.max(1, sets.size(fold.set) - inArm) : inArm;
      predictions[fold.set][arm][fold.slots[place]][fold.lane] +=
          (level(fold, arm) + own) / partners;
    }
    lean(solved, k, fold, kept);
  }

  private void read(Regressions solved, int k) {
    for (int j = 0; j < within.length; j++) {
      within[j] = solved.within.values[j][k];
      between[j] = solved.between.values[j][k];
    }
  }

  /** The slopes between sets apply to the set's mean, and those within to the distance from it. */
  private double level(Fold fold, int arm) {
    double[] mean = baseline.setMeans[fold.set];
    return sums.intercept(fold.armTotals, arm, within, between)
        + Vectors.dot(mean, between)
        - Vectors.dot(mean, within);
  }

  /** What the guard takes from the slopes counts as weight on no adjustment. */
  private void lean(Regressions solved, int k, Fold fold, double kept) {
    if (fold.lane > 0) {
      return;
    }
    double share =
        1.0 / sets.count() / (double) trainingSets[fold.set] / Math.max(1, fold.slots.length);
    for (int j = 0; j < within.length; j++) {
      leaning[j] += share * within[j];
    }
    leaning[within.length] += share * (1 - kept * (1 - solved.within.unadjusted[k]));
    leaning[within.length + 1] += share * kept * solved.within.individuals[k];
  }

  /** A covariate's importance is the size of what it adjusts within sets. */
  void describe(Results results) {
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
