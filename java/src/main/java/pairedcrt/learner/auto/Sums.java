package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;
import pairedcrt.trial.WithinClusters;

/** All that the automatic learner needs to know of some sets under one assignment. */
final class Sums {
  private final Trial trial;
  private final Baseline baseline;
  private final int arms;

  /** Outcomes are measured from here, which only saves digits. */
  private final double origin;

  /** Individuals about their clusters' means, and about their arms'. */
  final CrossProducts inClusters;

  final CrossProducts pooled;

  /** Clusters about their sets' means, and those means. */
  final CrossProducts inSets;

  final CrossProducts ofSets;

  /**
   * By arm, the weighted totals of: the sets' mean covariates, the clusters' deviations from those,
   * the outcome, and 1.
   */
  private final double[][] armTotals;

  /** By slot: 1, an indicator for each treated arm, the covariates and the outcome. */
  private final double[][] rows;

  private final double[] centre;
  private final double[] deviation;

  Sums(Trial trial, Baseline baseline) {
    this.trial = trial;
    this.baseline = baseline;
    arms = trial.sets().arms();
    origin = trial.sizeWeightedMean(trial.outcomes(false));

    inClusters = new CrossProducts(0, baseline.count);
    pooled = new CrossProducts(arms, baseline.count);
    inSets = new CrossProducts(arms, baseline.count);
    ofSets = new CrossProducts(arms, baseline.count);
    armTotals = new double[arms][2 * baseline.count + 2];
    rows = new double[trial.sets().largest()][arms + baseline.count + 1];
    centre = new double[rows[0].length];
    deviation = new double[rows[0].length];
  }

  void clear() {
    inClusters.clear();
    pooled.clear();
    inSets.clear();
    ofSets.clear();
    for (double[] totals : armTotals) {
      Arrays.fill(totals, 0);
    }
  }

  void add(Arrangement set) {
    for (int slot = 0; slot < set.slots(); slot++) {
      for (int arm = 0; arm < arms; arm++) {
        rows[slot][arm] = arm == 0 || arm == set.arm(slot) ? 1 : 0;
      }
      System.arraycopy(baseline.covariates[set.cluster(slot)], 0, rows[slot], arms, baseline.count);
      rows[slot][arms + baseline.count] = set.outcome(slot) - origin;
    }
    if (trial.within().hasProducts()) {
      addIndividuals(set);
    }
    addClusters(set);
    addMean(set);
    addArms(set);
  }

  private void addIndividuals(Arrangement set) {
    WithinClusters within = trial.within();
    double[] scales = baseline.scales;
    int outcome = baseline.count;
    for (int i = 0; i < outcome; i++) {
      for (int j = 0; j <= i; j++) {
        addWithin(i, j, scales[i] * scales[j] * within.covariateProduct(set.set(), i, j));
      }
    }
    for (int slot = 0; slot < set.slots(); slot++) {
      double[] products = within.outcomeProducts(set.cluster(slot), set.isTreated(slot));
      for (int j = 0; j <= outcome; j++) {
        addWithin(outcome, j, (j < outcome ? scales[j] : 1) * products[j]);
      }
      double count = within.counts()[set.cluster(slot)];
      pooled.add(count, rows[slot]);
      pooled.df += count;
      inClusters.df += Math.max(0, count - 1);
    }
  }

  private void addWithin(int first, int second, double product) {
    inClusters.add(first, second, product);
    pooled.add(first, second, product);
  }

  /** Leaves the weighted mean of the rows in {@link #centre}. */
  private void findCentre(Arrangement set, double[] weights) {
    double total = trial.sets().sum(set.set(), weights);
    Arrays.fill(centre, 0);
    for (int slot = 0; slot < set.slots(); slot++) {
      double share = weights[set.cluster(slot)] / total;
      for (int j = 0; j < centre.length; j++) {
        centre[j] += share * (rows[slot][j] - rows[0][j]);
      }
    }
    // Measured from a row, a value that the set shares leaves deviations of exactly 0.
    for (int j = 0; j < centre.length; j++) {
      centre[j] += rows[0][j];
    }
  }

  private void addClusters(Arrangement set) {
    findCentre(set, baseline.weights);
    inSets.df += trial.sets().sum(set.set(), baseline.present) - 1;
    for (int slot = 0; slot < set.slots(); slot++) {
      for (int j = 0; j < centre.length; j++) {
        deviation[j] = rows[slot][j] - centre[j];
      }
      inSets.add(baseline.weights[set.cluster(slot)], deviation);
    }
  }

  /**
   * The plain mean, which is what a set's imbalance in size multiplies, weighted by its precision.
   */
  private void addMean(Arrangement set) {
    findCentre(set, baseline.present);
    double variance = 0;
    for (int slot = 0; slot < set.slots(); slot++) {
      double weight = baseline.weights[set.cluster(slot)];
      variance += weight > 0 ? 1 / weight : 0;
    }
    ofSets.add(trial.sets().sum(set.set(), baseline.present) / variance, centre);
    ofSets.df++;
  }

  private void addArms(Arrangement set) {
    double[] mean = baseline.setMeans[set.set()];
    for (int slot = 0; slot < set.slots(); slot++) {
      double weight = baseline.weights[set.cluster(slot)] / set.chance(slot);
      double[] totals = armTotals[set.arm(slot)];
      for (int j = 0; j < mean.length; j++) {
        totals[j] += weight * mean[j];
        totals[mean.length + j] += weight * (rows[slot][arms + j] - mean[j]);
      }
      totals[2 * mean.length] += weight * rows[slot][arms + mean.length];
      totals[2 * mean.length + 1] += weight;
    }
  }

  /** Turns these sums into those of all other sets, with the free terms fitted. */
  void complement(Sums total) {
    inClusters.complement(total.inClusters);
    pooled.complement(total.pooled);
    inSets.complement(total.inSets);
    ofSets.complement(total.ofSets);
    for (int arm = 0; arm < arms; arm++) {
      for (int j = 0; j < armTotals[arm].length; j++) {
        armTotals[arm][j] = total.armTotals[arm][j] - armTotals[arm][j];
      }
    }
  }

  /** The weighted mean of what the slopes leave of one arm's outcomes; 0 if it has none. */
  double intercept(int arm, double[] within, double[] between) {
    double[] totals = armTotals[arm];
    int count = baseline.count;
    double residual = totals[2 * count];
    for (int j = 0; j < count; j++) {
      residual -= between[j] * totals[j] + within[j] * totals[count + j];
    }
    return totals[2 * count + 1] > 1e-9 ? origin + residual / totals[2 * count + 1] : 0;
  }
}
