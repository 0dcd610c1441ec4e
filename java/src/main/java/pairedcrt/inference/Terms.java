package pairedcrt.inference;

import java.util.Arrays;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The residual test's statistic S/√V under any assignment, for one null's residuals e.
 *
 * <p>A cluster's term is e/p if it is treated and −e/p if not. S is the sum of all terms. A small
 * set adds the square of its own sum to V, and each arm of a large set, with m clusters, adds m
 * times the variance of its terms. Neither changes when a set's residuals are centred, and then
 * they depend on the treated clusters alone.
 */
final class Terms {
  /** Keeps a V that is 0, but for rounding, from deciding a comparison. */
  private static final double LEAST_VARIANCE = 1e-12;

  final Sets sets;

  /** Centred in each set, whose treated clusters come first. */
  final double[] residuals;

  final double observedSum;

  /** √V as observed. */
  final double observedSpread;

  /** How far rounding may have moved the observed statistic. */
  final double tolerance;

  private final double leastVariance;

  /** By set, the sum of the squared residuals. */
  final double[] squares;

  /** Keeps the {@code residuals}, and centres them in place. */
  Terms(Trial untreated, double[] residuals) {
    sets = untreated.sets();
    this.residuals = residuals;
    double sum = 0;
    double variance = 0;
    double rounding = 0;
    squares = new double[sets.count()];
    for (int set = 0; set < sets.count(); set++) {
      double floor = untreated.roundingFloor() * sets.sum(set, untreated.sizes());
      rounding += centre(set, 10 * floor) ? floor * floor : 0;
      double treated = 0;
      double treatedSquares = 0;
      for (int slot = 0; slot < sets.size(set); slot++) {
        double residual = residuals[sets.first(set) + slot];
        squares[set] += residual * residual;
        treated += slot < sets.treated(set) ? residual : 0;
        treatedSquares += slot < sets.treated(set) ? residual * residual : 0;
      }
      sum += sum(set, treated);
      variance += variance(set, treated, treatedSquares);
    }
    leastVariance = LEAST_VARIANCE * Vectors.sum(squares) + Double.MIN_NORMAL;
    observedSum = sum;
    observedSpread = spread(variance);
    tolerance =
        (1e-10
                + Math.sqrt(rounding) / observedSpread
                + 0.01 * leastVariance / (observedSpread * observedSpread))
            * (1 + Math.abs(observed()));
  }

  /** Says whether anything is left but rounding error, which is cleared. */
  private boolean centre(int set, double floor) {
    double mean = sets.sum(set, residuals) / sets.size(set);
    boolean varies = false;
    for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
      residuals[cluster] -= mean;
      varies |= Math.abs(residuals[cluster]) > floor;
    }
    if (!varies) {
      Arrays.fill(residuals, sets.first(set), sets.first(set + 1), 0);
    }
    return varies;
  }

  /** A set's part of S, where its treated clusters' residuals add up to {@code treated}. */
  double sum(int set, double treated) {
    double size = sets.size(set);
    return treated * size * size / (sets.treated(set) * (size - sets.treated(set)));
  }

  /** Its part of V, given the sum of their squares as well. */
  double variance(int set, double treated, double treatedSquares) {
    if (!sets.isLarge(set)) {
      double sum = sum(set, treated);
      return sum * sum;
    }
    double size = sets.size(set);
    double ofTreated = ofArm(sets.treated(set), treated, treatedSquares);
    double ofControl = ofArm(size - sets.treated(set), -treated, squares[set] - treatedSquares);
    return size * size * Math.max(0, ofTreated + ofControl);
  }

  /** The variance of the mean of an arm's residuals. */
  private static double ofArm(double count, double sum, double squares) {
    return (count * squares - sum * sum) / (count * count * (count - 1));
  }

  double spread(double variance) {
    return Math.sqrt(variance + leastVariance);
  }

  double observed() {
    return observedSum / observedSpread;
  }

  /** The parts of S and V of some sets, under each of their joint assignments. */
  Ways ways(int[] chosen) {
    Ways ways = new Ways(new double[1], new double[1]);
    for (int set : chosen) {
      int count = (int) AllAssignments.count(sets, set);
      Ways own = new Ways(new double[count], new double[count]);
      list(set, sets.first(set), sets.treated(set), 0, 0, own, 0);
      ways = ways.with(own);
    }
    return ways;
  }

  /** Writes each way to treat more clusters, from one on, and returns the next free place. */
  private int list(
      int set, int from, int wanted, double treated, double treatedSquares, Ways out, int place) {
    if (wanted == 0) {
      out.sums[place] = sum(set, treated);
      out.variances[place] = variance(set, treated, treatedSquares);
      return place + 1;
    }
    int next = place;
    for (int cluster = from; cluster <= sets.first(set + 1) - wanted; cluster++) {
      double residual = residuals[cluster];
      next =
          list(
              set,
              cluster + 1,
              wanted - 1,
              treated + residual,
              treatedSquares + residual * residual,
              out,
              next);
    }
    return next;
  }
}
