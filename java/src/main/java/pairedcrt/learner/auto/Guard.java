package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.Optional;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Keeps the adjustment of one unit from risking more than those of the others gain.
 *
 * <p>A unit's adjustment is what its predictions' distances from the arms' plain means do to the
 * estimate. Its <em>stake</em> is the variance of that over its assignments, divided by the sum of
 * the same for all other units under the same model. Those distances keep the share R²/(R² +
 * stake·(1 − R² + reach²)), where R² is the model's in training, and the {@link Reach} is how far
 * it must extrapolate.
 *
 * <p>None of this rests on the unit's own assignment or outcomes, so the estimate stays unbiased.
 */
final class Guard {
  /** Variances below this share of what the model could give are rounding error. */
  private static final double NEGLIGIBLE = 1e-12;

  private final Sets sets;
  private final Baseline baseline;
  private final double[] shares;
  private final Reach ofSets;
  private final Optional<Reach> ofClusters;

  /** By set, what turns the squared deviations of size times prediction into a variance. */
  private final double[] factors;

  /**
   * All units' variance as a packed quadratic form in the slopes within, those between, and the
   * offset.
   */
  private final double[] form;

  private double scale;

  Guard(Trial trial, Baseline baseline) {
    this.baseline = baseline;
    sets = trial.sets();
    shares = Vectors.scaled(1 / trial.individuals(), trial.sizes());
    ofSets = Reach.ofSets(trial, baseline);
    ofClusters =
        sets.hasLarge() ? Optional.of(Reach.ofClusters(trial, baseline)) : Optional.empty();
    factors = Vectors.tabulate(sets.count(), this::factor);
    form = new double[LaneCholesky.packed(2 * baseline.count + 1, 0)];
    double[][] rows = new double[sets.largestUnit()][2 * baseline.count + 1];
    for (int set = 0; set < sets.count(); set++) {
      addSet(set, rows);
    }
  }

  private double factor(int set) {
    double size = sets.size(set);
    double inverses = 0;
    for (int arm = 0; arm < sets.arms(); arm++) {
      inverses += 1.0 / sets.armSize(set, arm);
    }
    return size * size / (size - 1) * inverses;
  }

  /** A large set has intercepts of its own, so only the slopes within sets adjust its clusters. */
  private void addSet(int set, double[][] rows) {
    int count = baseline.count;
    double[] mean = baseline.setMeans[set];
    double[] centre = new double[rows[0].length];
    for (int place = 0; place < sets.size(set); place++) {
      int cluster = sets.first(set) + place;
      double share = shares[cluster];
      double[] row = rows[sets.isLarge(set) ? 0 : place];
      scale += factors[set] * share * share;
      Arrays.fill(row, 0);
      for (int j = 0; j < count; j++) {
        row[j] = share * (baseline.covariates[cluster][j] - mean[j]);
      }
      if (sets.isLarge(set)) {
        addRow(factors[set], row, centre, count);
        continue;
      }
      for (int j = 0; j <= count; j++) {
        row[count + j] = share * (j < count ? mean[j] : 1);
      }
    }
    for (int place = 0; !sets.isLarge(set) && place < sets.size(set); place++) {
      for (int j = 0; j < centre.length; j++) {
        centre[j] += rows[place][j] / sets.size(set);
      }
    }
    for (int place = 0; !sets.isLarge(set) && place < sets.size(set); place++) {
      addRow(factors[set], rows[place], centre, centre.length);
    }
  }

  private void addRow(double factor, double[] row, double[] centre, int length) {
    int next = 0;
    for (int i = 0; i < length; i++) {
      double scaled = factor * (row[i] - centre[i]);
      for (int j = 0; j <= i; j++) {
        form[next++] += (j < i ? 2 : 1) * scaled * (row[j] - centre[j]);
      }
    }
  }

  /** The variance of all units' adjustments under a model, which is never quite 0. */
  double total(double[] within, double[] between, double offset) {
    int count = within.length;
    double total = 0;
    int next = 0;
    for (int i = 0; i <= 2 * count; i++) {
      double own = i < count ? within[i] : i < 2 * count ? between[i - count] : offset;
      double sum = NEGLIGIBLE * scale * own;
      for (int j = 0; j <= i && j < count; j++) {
        sum += form[next++] * within[j];
      }
      for (int j = count; j <= i; j++) {
        sum += form[next++] * (j < 2 * count ? between[j - count] : offset);
      }
      total += own * sum;
    }
    return total;
  }

  /**
   * The share that a small set keeps. Its clusters' predictions lie {@code offset} + between·(the
   * set's mean) + within·(their distance from it) above the plain mean.
   */
  double keptBySet(int set, double[] within, double[] between, double offset, double unexplained) {
    double[] mean = baseline.setMeans[set];
    double level = offset + Vectors.dot(between, mean) - Vectors.dot(within, mean);
    double centre = 0;
    double squares = 0;
    for (int place = 0; place < sets.size(set); place++) {
      int cluster = sets.first(set) + place;
      double value = shares[cluster] * (level + Vectors.dot(within, baseline.covariates[cluster]));
      double step = value - centre;
      centre += step / (place + 1);
      squares += step * (value - centre);
    }
    double own = factors[set] * squares;
    return kept(
        own,
        total(within, between, offset) - own,
        unexplained,
        ofSets.squared(set, between, within));
  }

  /**
   * The same for a cluster of a large set, whose prediction lies {@code above} the plain mean, and
   * {@code bySlopes} above that of its set's mean covariates.
   */
  double keptByCluster(
      int set,
      int cluster,
      double[] within,
      double total,
      double above,
      double bySlopes,
      double unexplained) {
    double factor = factors[set] * shares[cluster] * shares[cluster];
    return kept(
        factor * above * above,
        total - factor * bySlopes * bySlopes,
        unexplained,
        ofClusters.orElseThrow().squared(cluster, within, within));
  }

  private static double kept(double own, double others, double unexplained, double reach) {
    double gain = (1 - unexplained) * others;
    return gain > 0 ? gain / (gain + own * (unexplained + reach)) : 0;
  }
}
