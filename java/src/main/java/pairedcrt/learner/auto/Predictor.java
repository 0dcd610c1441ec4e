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
  private final Optional<Guard> guard;
  private final double[] within;
  private final double[] between;

  /** By arm, under the training set in hand: its plain mean, and its intercept less that. */
  private final double[] plain;

  private final double[] offsets;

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
    guard = guarded ? Optional.of(new Guard(trial, baseline)) : Optional.empty();
    plain = new double[sets.arms()];
    offsets = new double[sets.arms()];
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
    guard.ifPresent(any -> solved.measureFit());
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
    read(solved, k, fold);
    double kept = 1;
    if (guard.isPresent()) {
      double unexplained = Math.min(solved.unexplainedBetween(k), solved.unexplainedWithin(k));
      kept = guard.get().keptBySet(fold.set, within, between, Vectors.mean(offsets), unexplained);
    }
    double level = level(fold.set);
    arrangement.assigned(fold.set, batch, fold.lane);
    for (int slot = 0; slot < arrangement.slots(); slot++) {
      double own = level + Vectors.dot(within, baseline.covariates[arrangement.cluster(slot)]);
      for (int arm = 0; arm < sets.arms(); arm++) {
        predictions[fold.set][arm][slot][fold.lane] = plain[arm] + kept * (offsets[arm] + own);
      }
    }
    lean(solved, k, fold, kept);
  }

  /** A cluster is predicted under its own arm and its partner's, each a mean over its partners. */
  private void predictCluster(Regressions solved, int k, Fold fold, int place) {
    read(solved, k, fold);
    int cluster = fold.clusters[place];
    double bySlopes =
        Vectors.dot(within, baseline.covariates[cluster])
            - Vectors.dot(within, baseline.setMeans[fold.set]);
    double own = bySlopes + Vectors.dot(between, baseline.setMeans[fold.set]);
    double kept = 1;
    if (guard.isPresent()) {
      double above = own;
      for (int slot : fold.slots) {
        above += offsets[sets.arm(fold.set, slot)] / fold.slots.length;
      }
      kept =
          guard
              .get()
              .keptByCluster(
                  fold.set,
                  cluster,
                  within,
                  guard.get().total(within, between, 0),
                  above,
                  bySlopes,
                  solved.unexplainedWithin(k));
    }
    for (int other = 0; other < fold.slots.length; other++) {
      int arm = sets.arm(fold.set, fold.slots[other]);
      int inArm = sets.armSize(fold.set, arm);
      int partners = other == place ? Math.max(1, sets.size(fold.set) - inArm) : inArm;
      predictions[fold.set][arm][fold.slots[place]][fold.lane] +=
          (plain[arm] + kept * (offsets[arm] + own)) / partners;
    }
    lean(solved, k, fold, kept);
  }

  private void read(Regressions solved, int k, Fold fold) {
    for (int j = 0; j < within.length; j++) {
      within[j] = solved.within.values[j][k];
      between[j] = solved.between.values[j][k];
    }
    for (int arm = 0; arm < plain.length; arm++) {
      plain[arm] = sums.plainMean(fold.armTotals, arm);
      offsets[arm] = sums.intercept(fold.armTotals, arm, within, between) - plain[arm];
    }
  }

  /** The slopes between sets apply to the set's mean, and those within to the distance from it. */
  private double level(int set) {
    double[] mean = baseline.setMeans[set];
    return Vectors.dot(mean, between) - Vectors.dot(mean, within);
  }

  /** What the guard takes from the slopes counts as weight on no adjustment. */
  private void lean(Regressions solved, int k, Fold fold, double kept) {
    if (fold.lane > 0) {
      return;
    }
    double share =
        1.0 / sets.count() / (double) trainingSets[fold.set] / Math.max(1, fold.slots.length);
    for (int j = 0; j < within.length; j++) {
      leaning[j] += share * kept * within[j];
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
