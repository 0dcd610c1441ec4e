package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Shrinks the slopes that predict a set which is unlike the others.
 *
 * <p>They are divided by 1 + 4u³·novelty + reach². So a model that fits the other sets well is
 * trusted a little way beyond them, a weak one is not, and none is trusted far.
 *
 * <ul>
 *   <li>u is the share of the other sets' outcomes' variance that the slopes leave, between or
 *       within sets, whichever is less.
 *   <li>Novelty adds up how far any covariate lies outside the others' range, in units of that
 *       range; the set's squared size over the sum of the others', since its size multiplies its
 *       error; and for the slopes within sets, how far its spread in any covariate exceeds the
 *       widest of the others. Both distances count only beyond those of the median set.
 *   <li>Reach is the distance outside the range again, with each covariate weighted by its slope.
 * </ul>
 *
 * <p>A cluster of a large set is judged in the same way against the other clusters, by its distance
 * from its set's mean. None of this rests on the set's own assignment or outcomes, so the estimate
 * stays unbiased.
 */
final class Guard {
  private static final double CAUTION = 4;

  /** Standardized covariates that differ by less than this are equal. */
  private static final double TIE = 1e-7;

  /** By set and covariate: the others' range, and how far the set lies outside it. */
  private final double[][] ranges;

  private final double[][] excesses;

  private final double[] novelty;
  private final double[] noveltyWithin;

  static Guard ofSets(Trial trial, Baseline baseline) {
    Sets sets = trial.sets();
    return new Guard(
        IntStream.rangeClosed(0, sets.count()).map(sets::first).toArray(),
        baseline.covariates,
        trial.sizes());
  }

  static Guard ofClusters(Trial trial, Baseline baseline) {
    Sets sets = trial.sets();
    double[][] deviations = new double[sets.clusters()][];
    for (int set = 0; set < sets.count(); set++) {
      double[] mean = baseline.setMeans[set];
      for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
        double[] own = baseline.covariates[cluster];
        deviations[cluster] = Vectors.tabulate(own.length, j -> own[j] - mean[j]);
      }
    }
    return new Guard(
        IntStream.rangeClosed(0, sets.clusters()).toArray(), deviations, trial.sizes());
  }

  /** {@code first} has each set's first cluster, and then the number of clusters. */
  private Guard(int[] first, double[][] covariates, double[] sizes) {
    int count = first.length - 1;
    ranges = new double[count][];
    excesses = new double[count][];
    Arrays.setAll(ranges, set -> new double[covariates[0].length]);
    Arrays.setAll(excesses, set -> new double[covariates[0].length]);
    double[] outside = new double[count];
    double[] wider = new double[count];
    for (int j = 0; j < covariates[0].length; j++) {
      double[] highs = extremes(first, covariates, sizes, j, 1);
      double[] lows = extremes(first, covariates, sizes, j, -1);
      double[] spreads = Vectors.tabulate(highs.length, set -> highs[set] + lows[set]);
      double[] otherHighs = largestOfOthers(highs);
      double[] otherLows = largestOfOthers(lows);
      double[] otherSpreads = largestOfOthers(spreads);
      for (int set = 0; set < highs.length; set++) {
        if (Double.isInfinite(highs[set] + otherHighs[set])) {
          continue;
        }
        ranges[set][j] = otherHighs[set] + otherLows[set];
        excesses[set][j] =
            Math.max(0, Math.max(highs[set] - otherHighs[set], lows[set] - otherLows[set]));
        outside[set] = Math.max(outside[set], share(excesses[set][j], ranges[set][j]));
        wider[set] =
            Math.max(wider[set], share(spreads[set] - otherSpreads[set], otherSpreads[set]));
      }
    }
    discountTypical(outside);
    discountTypical(wider);
    double[] squares = new double[count];
    for (int set = 0; set < count; set++) {
      double size = Vectors.sum(Arrays.copyOfRange(sizes, first[set], first[set + 1]));
      squares[set] = size * size;
    }
    double total = Vectors.sum(squares);
    novelty =
        Vectors.tabulate(
            squares.length,
            set -> outside[set] + squares[set] / Math.max(total - squares[set], 1e-16 * total));
    noveltyWithin = Vectors.tabulate(squares.length, set -> novelty[set] + wider[set]);
  }

  /** With few sets and many covariates, every set is extreme in some of them, and none is novel. */
  private static void discountTypical(double[] distances) {
    double[] sorted = Arrays.stream(distances).sorted().toArray();
    double typical = sorted[(sorted.length - 1) / 2];
    Arrays.setAll(distances, set -> Math.max(0, distances[set] - typical));
  }

  /** A covariate in which the others do not differ has taught the model nothing to extrapolate. */
  private static double share(double excess, double range) {
    return range > TIE ? excess / range : 0;
  }

  /**
   * Each set's largest value of a covariate times the sign, over its clusters that are not empty.
   */
  private static double[] extremes(
      int[] first, double[][] covariates, double[] sizes, int covariate, int sign) {
    double[] largest = new double[first.length - 1];
    for (int set = 0; set < largest.length; set++) {
      largest[set] = Double.NEGATIVE_INFINITY;
      for (int cluster = first[set]; cluster < first[set + 1]; cluster++) {
        if (sizes[cluster] > 0) {
          largest[set] = Math.max(largest[set], sign * covariates[cluster][covariate]);
        }
      }
    }
    return largest;
  }

  private static double[] largestOfOthers(double[] values) {
    int top = 0;
    double second = Double.NEGATIVE_INFINITY;
    for (int k = 1; k < values.length; k++) {
      second = Math.max(second, Math.min(values[k], values[top]));
      top = values[k] > values[top] ? k : top;
    }
    double[] largest = new double[values.length];
    Arrays.fill(largest, values[top]);
    largest[top] = second;
    return largest;
  }

  /** Shrinks the slopes in place, and returns the share that is kept of those within sets. */
  double shrink(int set, double unexplained, double[] between, double[] within) {
    double beyond = 0;
    double spanned = Double.MIN_NORMAL;
    for (int j = 0; j < between.length; j++) {
      double weight = Math.max(between[j] * between[j], within[j] * within[j]);
      beyond += weight * excesses[set][j] * excesses[set][j];
      spanned += weight * ranges[set][j] * ranges[set][j];
    }
    double doubt = CAUTION * unexplained * unexplained * unexplained;
    double reach = beyond / spanned;
    double keptBetween = 1 / (1 + doubt * novelty[set] + reach);
    double keptWithin = 1 / (1 + doubt * noveltyWithin[set] + reach);
    for (int j = 0; j < between.length; j++) {
      between[j] *= keptBetween;
      within[j] *= keptWithin;
    }
    return keptWithin;
  }
}
