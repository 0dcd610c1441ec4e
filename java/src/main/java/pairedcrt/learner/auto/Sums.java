package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/**
 * All that the automatic learner needs to know of some clusters, as one flat array. Such arrays can
 * be added and taken away, so leaving clusters out costs no pass over the others.
 */
final class Sums {
  /** The place of one regression: its packed cross products, and then its count of rows. */
  static final class Part {
    final int free;
    final int first;
    final int df;

    private Part(int free, int covariates, int first) {
      this.free = free;
      this.first = first;
      df = first + LaneCholesky.packed(free + covariates + 1, 0);
    }

    /** Adds a row's products, and leaves the caller to count it. */
    private void add(double weight, double[] row, double[] out) {
      int next = first;
      for (int i = 0; i < row.length; i++) {
        double scaled = weight * row[i];
        for (int j = 0; j <= i; j++) {
          out[next++] += scaled * row[j];
        }
      }
    }
  }

  final boolean hasIndividuals;

  /**
   * The array starts with each arm's weighted totals of: the sets' mean covariates, the clusters'
   * deviations from those, the outcome, and 1; and then the last two with the clusters weighted
   * alike.
   */
  final int armTotals;

  /** Clusters about their sets' means, and those means. */
  final Part inSets;

  final Part ofSets;

  /** Individuals about their clusters' means, and about their arms'. */
  final Part inClusters;

  final Part pooled;

  /** For clusters of a large set: their weighted deviations from its mean, weight and number. */
  private final int lost;

  final int length;

  private final Trial trial;
  private final Baseline baseline;
  private final int arms;
  private final int count;
  private final int perArm;

  /** Outcomes are measured from here, which only saves digits. */
  private final double origin;

  /**
   * By slot of the latest set: 1, an indicator for each treated arm, the covariates, the outcome.
   */
  private final double[][] rows;

  private final double[] centre;
  private final double[] deviation;
  private double setWeight;
  private double setPresent;

  Sums(Trial trial, Baseline baseline) {
    this.trial = trial;
    this.baseline = baseline;
    arms = trial.sets().arms();
    count = baseline.count;
    hasIndividuals = trial.within().hasProducts();
    origin = trial.sizeWeightedMean(trial.outcomes(false));
    perArm = 2 * count + 4;
    armTotals = arms * perArm;
    inSets = new Part(arms, count, armTotals);
    ofSets = new Part(arms, count, inSets.df + 1);
    inClusters = new Part(0, count, ofSets.df + 1);
    pooled = new Part(arms, count, inClusters.df + 1);
    lost = 1 + (hasIndividuals ? pooled.df : ofSets.df);
    length = lost + (trial.sets().hasLarge() ? arms + count + 3 : 0);
    rows = new double[trial.sets().largest()][];
    Arrays.setAll(rows, slot -> new double[arms + count + 1]);
    centre = new double[rows[0].length];
    deviation = new double[centre.length];
  }

  /** Adds a whole set. */
  void add(Arrangement set, double[] out) {
    addMean(set, out);
    out[inSets.df]--;
    if (hasIndividuals) {
      addCovariateProducts(trial.within().productsOfSet(set.set()), out);
    }
    for (int slot = 0; slot < set.slots(); slot++) {
      addDeviation(set, slot, out);
      addIndividuals(set, slot, out);
      addToArm(set, slot, out);
    }
  }

  /**
   * Turns to a set, and adds its plain mean, weighted by its precision. That is what the set's
   * imbalance in size multiplies.
   */
  void addMean(Arrangement set, double[] out) {
    double variance = 0;
    for (int slot = 0; slot < set.slots(); slot++) {
      for (int arm = 0; arm < arms; arm++) {
        rows[slot][arm] = arm == 0 || arm == set.arm(slot) ? 1 : 0;
      }
      System.arraycopy(baseline.covariates[set.cluster(slot)], 0, rows[slot], arms, count);
      rows[slot][arms + count] = set.outcome(slot) - origin;
      double weight = baseline.weights[set.cluster(slot)];
      variance += weight > 0 ? 1 / weight : 0;
    }
    setPresent = findCentre(set, baseline.present);
    ofSets.add(setPresent / variance, centre, out);
    out[ofSets.df]++;
    setWeight = findCentre(set, baseline.weights);
  }

  /** Leaves the weighted mean of the rows in {@link #centre}, and returns their weight. */
  private double findCentre(Arrangement set, double[] weights) {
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
    return total;
  }

  private void addDeviation(Arrangement set, int slot, double[] out) {
    for (int j = 0; j < centre.length; j++) {
      deviation[j] = rows[slot][j] - centre[j];
    }
    inSets.add(baseline.weights[set.cluster(slot)], deviation, out);
    out[inSets.df] += baseline.present[set.cluster(slot)];
  }

  /** Adds one cluster of the large set that it has turned to. */
  void addCluster(Arrangement set, int slot, double[] out) {
    addDeviation(set, slot, out);
    if (hasIndividuals) {
      addCovariateProducts(trial.within().productsOfCluster(set.cluster(slot)), out);
    }
    addIndividuals(set, slot, out);
    addToArm(set, slot, out);
    double weight = baseline.weights[set.cluster(slot)];
    for (int j = 0; j < centre.length; j++) {
      out[lost + j] += weight * (rows[slot][j] - centre[j]);
    }
    out[length - 2] += weight;
    out[length - 1] += baseline.present[set.cluster(slot)];
  }

  /**
   * Adds what else the set loses with the clusters in {@code out}: the rest are measured from their
   * own mean.
   */
  void addRecentring(double[] out) {
    if (setPresent > out[length - 1]) {
      System.arraycopy(out, lost, deviation, 0, deviation.length);
      inSets.add(1 / (setWeight - out[length - 2]), deviation, out);
    } else {
      out[inSets.df]--;
    }
  }

  private void addCovariateProducts(double[] products, double[] out) {
    double[] scales = baseline.scales;
    for (int i = 0; i < count; i++) {
      int from = LaneCholesky.packed(i, 0);
      int inPooled = pooled.first + LaneCholesky.packed(arms + i, arms);
      for (int j = 0; j <= i; j++) {
        double product = scales[i] * scales[j] * products[from + j];
        out[inClusters.first + from + j] += product;
        out[inPooled + j] += product;
      }
    }
  }

  private void addIndividuals(Arrangement set, int slot, double[] out) {
    if (!hasIndividuals) {
      return;
    }
    double[] products = trial.within().outcomeProducts(set.cluster(slot), set.isTreated(slot));
    for (int j = 0; j <= count; j++) {
      double product = (j < count ? baseline.scales[j] : 1) * products[j];
      out[inClusters.df - 1 - count + j] += product;
      out[pooled.df - 1 - count + j] += product;
    }
    double people = trial.within().counts()[set.cluster(slot)];
    pooled.add(people, rows[slot], out);
    out[pooled.df] += people;
    out[inClusters.df] += Math.max(0, people - 1);
  }

  private void addToArm(Arrangement set, int slot, double[] out) {
    double[] mean = baseline.setMeans[set.set()];
    double weight = baseline.weights[set.cluster(slot)] / set.chance(slot);
    int first = set.arm(slot) * perArm;
    for (int j = 0; j < count; j++) {
      out[first + j] += weight * mean[j];
      out[first + count + j] += weight * (rows[slot][arms + j] - mean[j]);
    }
    out[first + 2 * count] += weight * rows[slot][arms + count];
    out[first + 2 * count + 1] += weight;
    double plain = baseline.present[set.cluster(slot)] / set.chance(slot);
    out[first + 2 * count + 2] += plain * rows[slot][arms + count];
    out[first + 2 * count + 3] += plain;
  }

  /** Where an arm's totals have no clusters, copies in those of {@code others}. */
  void fillEmptyArms(double[] others, double[] totals) {
    for (int first = 0; first < armTotals; first += perArm) {
      if (isEmpty(totals, first)) {
        System.arraycopy(others, first, totals, first, perArm);
      }
    }
  }

  private boolean isEmpty(double[] totals, int first) {
    return !(totals[first + 2 * count + 3] > 1e-6);
  }

  /** The mean of one arm's clusters, which is what no adjustment predicts; 0 if it has none. */
  double plainMean(double[] totals, int arm) {
    int first = arm * perArm;
    return isEmpty(totals, first)
        ? 0
        : origin + totals[first + 2 * count + 2] / totals[first + 2 * count + 3];
  }

  /** The weighted mean of what the slopes leave of one arm's outcomes; 0 if it has none. */
  double intercept(double[] totals, int arm, double[] within, double[] between) {
    int first = arm * perArm;
    double residual = totals[first + 2 * count];
    for (int j = 0; j < count; j++) {
      residual -= between[j] * totals[first + j] + within[j] * totals[first + count + j];
    }
    return isEmpty(totals, first) ? 0 : origin + residual / totals[first + 2 * count + 1];
  }
}
