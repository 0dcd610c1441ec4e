package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.Optional;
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

  Predictor(Trial trial, Groundwork groundwork, Sums sums, Workspace workspace) {
    baseline = groundwork.baseline;
    this.sums = sums;
    sets = trial.sets();
    arrangement = new Arrangement(trial);
    guard = groundwork.guard;
    plain = new double[sets.arms()];
    offsets = new double[sets.arms()];
    predictions = new double[sets.count()][][][];
    Arrays.setAll(predictions, set -> workspace.take(sets.arms(), sets.size(set)));
    within = new double[baseline.count];
    between = new double[baseline.count];
    leaning = new double[baseline.count + 2];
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
      read(solved, k, folds[k]);
      if (sets.isLarge(folds[k].set)) {
        predictGroups(solved, k, folds[k]);
      } else {
        predictSet(solved, k, folds[k]);
      }
    }
  }

  private void predictSet(Regressions solved, int k, Fold fold) {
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
    lean(solved, k, fold, 1, kept);
  }

  private void predictGroups(Regressions solved, int k, Fold fold) {
    double total = guard.isPresent() ? guard.get().total(within, between, 0) : 0;
    for (int side = 0; side < (fold.first.equals(fold.second) ? 1 : 2); side++) {
      Group own = side == 0 ? fold.first : fold.second;
      Group partners = side == 0 ? fold.second : fold.first;
      predictArm(solved, k, fold, own, fold.arm, partners.inArm[fold.otherArm], total);
      if (fold.arm != fold.otherArm) {
        predictArm(solved, k, fold, own, fold.otherArm, partners.inArm[fold.arm], total);
      }
    }
  }

  /**
   * Predicts a group's clusters in one arm under that arm and under their partners'. Each is a part
   * of a mean over all partners. A blind learner has none, and one prediction.
   */
  private void predictArm(
      Regressions solved, int k, Fold fold, Group group, int arm, int partners, double total) {
    int set = fold.set;
    int other = fold.arm + fold.otherArm - arm;
    double ownPart =
        arm == other ? 1 : (double) partners / (sets.size(set) - sets.armSize(set, arm));
    double otherPart = arm == other ? 0 : (double) partners / sets.armSize(set, other);
    double centre = Vectors.dot(within, baseline.setMeans[set]);
    double level = Vectors.dot(between, baseline.setMeans[set]);
    double offset = level + (offsets[arm] + offsets[other]) / 2;
    double unexplained = guard.isPresent() ? solved.unexplainedWithin(k) : 0;
    int count = partners > 0 ? group.inArm[arm] : 0;
    double allKept = 0;
    for (int place = group.first[arm]; place < group.first[arm] + count; place++) {
      int cluster = group.clusters[place];
      double own = Vectors.dot(within, baseline.covariates[cluster]) - centre;
      double kept =
          guard.isPresent()
              ? guard
                  .get()
                  .keptByCluster(set, cluster, within, total, offset + own, own, unexplained)
              : 1;
      predictions[set][arm][group.slots[place]][fold.lane] +=
          ownPart * (plain[arm] + kept * (offsets[arm] + level + own));
      predictions[set][other][group.slots[place]][fold.lane] +=
          otherPart * (plain[other] + kept * (offsets[other] + level + own));
      allKept += kept;
    }
    if (count > 0) {
      lean(solved, k, fold, ownPart * count / sets.size(set), allKept / count);
    }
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
  private void lean(Regressions solved, int k, Fold fold, double ofSet, double kept) {
    if (fold.lane > 0) {
      return;
    }
    double share = ofSet / sets.count();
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
