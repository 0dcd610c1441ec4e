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

  /** The standard errors that are added to the slope, where sizes are even and very uneven. */
  private static final double IF_EVEN = -1;

  private static final double IF_UNEVEN = 0.5;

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
  }

  /**
   * On the outcome's scale, how much of the effect that the residuals show may be due to size.
   *
   * @param residuals n·(outcome − prediction)
   * @param totals n·outcome
   * @param side 1 where they show an effect above the null, and −1 where below
   */
  double of(double[] residuals, double[] totals, double side) {
    double squaredVariation = weightedMeanSize / meanSize - 1;
    if (squaredVariation < 1e-9) {
      return 0;
    }
    double unevenness = Math.max(0, Math.min(1, squaredVariation - ORDINARY));
    Slope slope = new Slope(residuals);
    // Most clusters are below the weighted mean, so an effect that falls with size seems too large.
    double open =
        -side * slope.value + (IF_EVEN + (IF_UNEVEN - IF_EVEN) * unevenness) * slope.error;
    if (!(open > 0)) {
      return 0;
    }
    // A far null makes the learner err in proportion to it, which must not get that null accepted.
    Slope unadjusted = new Slope(totals);
    return Math.min(open, Math.abs(unadjusted.value) + 2 * unadjusted.error) * distance(unevenness);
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

  /** The further arm's mean of u, and up to a standard deviation of that over the design. */
  private double distance(double unevenness) {
    double treated = 0;
    double control = 0;
    double variance = 0;
    for (int set = 0; set < sets.count(); set++) {
      double share = (double) sets.treated(set) / sets.size(set);
      for (int slot = 0; slot < sets.size(set); slot++) {
        double total = sizes[sets.first(set) + slot] * offset(sets.first(set) + slot);
        treated += slot < sets.treated(set) ? total / share : 0;
        control += slot < sets.treated(set) ? 0 : total / (1 - share);
        variance += total * total * (1 / Math.min(share, 1 - share) - 1);
      }
    }
    return (Math.max(Math.abs(treated), Math.abs(control)) + unevenness * Math.sqrt(variance))
        / individuals;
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
