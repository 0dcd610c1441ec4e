package pairedcrt.inference;

import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;

/**
 * How far the average effect may lie from a constant one that fits as well, if effects follow size.
 *
 * <p>The large clusters of one arm are never seen in the other. With u a cluster's size less the
 * size-weighted mean, an effect of τ + γ·u has the average τ, but an arm shows it at the arm's own
 * mean of u. The allowance is a slope γ that the residuals leave open, times that distance. It does
 * not depend on which arm is called the control. The methods vignette has the formulas.
 */
final class SizeAllowance {
  /**
   * The prior sd of γ·u, in residual sds. It matters only where an arm's sizes hardly vary, and say
   * nothing of a slope.
   */
  private static final double PRIOR = 10;

  /** Up to this squared coefficient of variation sizes count as even, and 1 more is very uneven. */
  private static final double ORDINARY = 0.15;

  private static final int ARM = 0;
  private static final int SIZE = 1;
  private static final int BOTH = 2;
  private static final int MEAN = 3;

  private final Sets sets;
  private final double[] sizes;
  private final double individuals;
  private final double meanSize;
  private final double weightedMeanSize;

  /** From 0 to 1. Even sizes need evidence of a slope, and very uneven ones evidence against it. */
  private final double unevenness;

  /** Each set's treated clusters come first. */
  SizeAllowance(Sets sets, double[] sizes) {
    this.sets = sets;
    this.sizes = sizes;
    individuals = Vectors.sum(sizes);
    int filled = 0;
    for (double size : sizes) {
      filled += size > 0 ? 1 : 0;
    }
    meanSize = individuals / filled;
    weightedMeanSize = Vectors.dot(sizes, sizes) / individuals;
    unevenness = Math.max(0, Math.min(1, weightedMeanSize / meanSize - 1 - ORDINARY));
  }

  /**
   * On the outcome's scale, how much of the effect that the residuals show may be due to size.
   *
   * @param residuals n·(outcome − prediction)
   * @param totals n·outcome
   * @param side 1 where they show an effect above the null, and −1 where below
   */
  double of(double[] residuals, double[] totals, double side) {
    double open = weightedMeanSize > (1 + 1e-9) * meanSize ? open(new Slope(residuals), side) : 0;
    if (!(open > 0)) {
      return 0;
    }
    // A far null makes the learner err in proportion to it, which must not get that null accepted.
    Slope unadjusted = new Slope(totals);
    double further = Math.max(Math.abs(meanOffset(true)), Math.abs(meanOffset(false)));
    return Math.min(open, Math.abs(unadjusted.value) + 2 * unadjusted.error) * (further + leeway());
  }

  /**
   * The same for the treated arm's own mean, whose variance already shows any large clusters that
   * the arm has. The other clusters' {@code totals} are 0.
   */
  double ofMean(double[] totals, double side) {
    return unevenness == 0
        ? 0
        : Math.max(0, open(new Slope(totals), side)) * Math.max(0, leeway() - meanOffset(true));
  }

  /** Most clusters are below the weighted mean, so what falls with size seems too large. */
  private double open(Slope slope, double side) {
    return -side * slope.value + (2 * unevenness - 1) * slope.error;
  }

  /** The coefficient of arm times u, in a regression of clusters' means on set, arm, u and that. */
  private final class Slope {
    final double value;
    final double error;

    Slope(double[] totals) {
      double[][] products = new double[MEAN + 1][MEAN + 1];
      int df = addWithinSets(totals, products) - MEAN;
      sweep(products, ARM);
      sweep(products, SIZE);
      double precision = products[BOTH][BOTH] + weightedVariance() / (PRIOR * PRIOR);
      value = products[BOTH][MEAN] / precision;
      double squares = products[MEAN][MEAN] - value * products[BOTH][MEAN];
      error = Math.sqrt(Math.max(0, squares) / Math.max(1, df) / precision);
    }
  }

  private double offset(int cluster) {
    return sizes[cluster] - weightedMeanSize;
  }

  private double weightedVariance() {
    double sum = 0;
    for (int cluster = 0; cluster < sizes.length; cluster++) {
      sum += sizes[cluster] * offset(cluster) * offset(cluster);
    }
    return sum / individuals;
  }

  /** An arm's mean of u, as the estimate weights it. */
  private double meanOffset(boolean treated) {
    double sum = 0;
    for (int set = 0; set < sets.count(); set++) {
      int from = sets.first(set) + (treated ? 0 : sets.treated(set));
      int count = treated ? sets.treated(set) : sets.size(set) - sets.treated(set);
      for (int cluster = from; cluster < from + count; cluster++) {
        sum += sizes[cluster] * offset(cluster) * sets.size(set) / count;
      }
    }
    return sum / individuals;
  }

  /** Up to a standard deviation of that mean over the design, as sizes are more uneven. */
  private double leeway() {
    double variance = 0;
    for (int set = 0; set < sets.count(); set++) {
      double fewer = Math.min(sets.treated(set), sets.size(set) - sets.treated(set));
      for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
        double total = sizes[cluster] * offset(cluster);
        variance += total * total * (sets.size(set) / fewer - 1);
      }
    }
    return unevenness * Math.sqrt(variance) / individuals;
  }

  /**
   * Adds the upper triangle of the columns' products about their sets' means, and returns their df.
   * The weights level off, since a large cluster's mean is never free of the cluster's own effect.
   */
  private int addWithinSets(double[] totals, double[][] products) {
    int df = 0;
    double[] row = new double[products.length];
    double[] mean = new double[products.length];
    for (int set = 0; set < sets.count(); set++) {
      double total = 0;
      for (int slot = 0; slot < sets.size(set); slot++) {
        int cluster = sets.first(set) + slot;
        if (sizes[cluster] == 0) {
          continue;
        }
        double weight = 2 * sizes[cluster] / (sizes[cluster] + meanSize);
        row[ARM] = slot < sets.treated(set) ? 0.5 : -0.5;
        row[SIZE] = offset(cluster);
        row[BOTH] = row[ARM] * row[SIZE];
        row[MEAN] = totals[cluster] / sizes[cluster];
        double share = weight / (total + weight);
        // Welford's update, which forgets the last set's mean when this one's first cluster comes.
        for (int j = 0; j < row.length; j++) {
          for (int k = j; k < row.length; k++) {
            products[j][k] += total * share * (row[j] - mean[j]) * (row[k] - mean[k]);
          }
          mean[j] = (1 - share) * mean[j] + share * row[j];
        }
        df += total > 0 ? 1 : 0;
        total += weight;
      }
    }
    return df;
  }

  /** Takes a column out of the later ones, unless it is constant within sets. */
  private void sweep(double[][] products, int column) {
    double unit = column == ARM ? 1 : meanSize;
    if (products[column][column] > 1e-12 * unit * unit) {
      for (int j = column + 1; j < products.length; j++) {
        for (int k = j; k < products.length; k++) {
          products[j][k] -= products[column][j] * products[column][k] / products[column][column];
        }
      }
    }
  }
}
