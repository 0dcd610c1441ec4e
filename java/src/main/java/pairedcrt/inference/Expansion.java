package pairedcrt.inference;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.apache.commons.statistics.distribution.NormalDistribution;
import pairedcrt.trial.Sets;

/**
 * The tail of S/√V where many clusters share its variance, by an Edgeworth expansion to the second
 * order. Its cumulants follow from those of S and V, which add up over the sets and are known
 * exactly for sampling without replacement.
 */
final class Expansion implements Tail {
  /**
   * Limits on the clusters' own fourth moments and on the variance of V, both over Var(S)². Within
   * them, a p-value near 0.05 is out by less than 0.002.
   */
  private static final double MOST_LUMPY = 0.08;

  private static final double MOST_UNSTEADY = 0.03;

  /** The statistic's chance of going further is negligible. */
  private static final double FURTHEST = 7;

  /** As in {@link SmoothTail}, the frequencies at which a lattice would show. */
  private static final double BELL = 10;

  private static final double FINEST = 400;
  private static final double STEP = 2;
  private static final double NEGLIGIBLE = 1e-4;
  private static final double MOST_RIPPLE = 5e-4;

  private static final NormalDistribution NORMAL = NormalDistribution.of(0, 1);

  private final Terms terms;
  private final Alternative alternative;

  /** The cumulants of S, and its joint ones with V. */
  private double ss;

  private double sss;
  private double ssss;
  private double sv;
  private double ssv;
  private double vv;
  private double lumps;

  private Expansion(Terms terms, Alternative alternative) {
    this.terms = terms;
    this.alternative = alternative;
    for (int set = 0; set < terms.sets.count(); set++) {
      add(set);
    }
  }

  /** Unless a few clusters outweigh the rest. */
  static Optional<Expansion> of(Terms terms, Alternative alternative) {
    Expansion expansion = new Expansion(terms, alternative);
    double unit = expansion.ss * expansion.ss;
    return expansion.lumps < MOST_LUMPY * unit && expansion.vv < MOST_UNSTEADY * unit
        ? Optional.of(expansion)
        : Optional.empty();
  }

  /**
   * With A and Q the sums of the treated clusters' residuals and of their squares, the set's part
   * of S is f·A, and that of V is a constant + linear·Q + square·A².
   */
  private void add(int set) {
    Sets sets = terms.sets;
    double size = sets.size(set);
    double treated = sets.treated(set);
    double control = size - treated;
    double f = terms.sum(set, 1);
    boolean large = sets.isLarge(set);
    double ofTreated = size * size / (treated * (treated - 1));
    double ofControl = size * size / (control * (control - 1));
    double linear = large ? ofTreated - ofControl : 0;
    double square = large ? -ofTreated / treated - ofControl / control : f * f;
    double two = 0;
    double three = 0;
    double four = 0;
    for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
      double e = terms.residuals[cluster] / terms.observedSpread;
      two += e * e;
      three += e * e * e;
      four += e * e * e * e;
    }
    double second = treated * control / (size * (size - 1));
    double third = size > 2 ? second * (control - treated) / (size - 2) : 0;
    double aa = second * two;
    double aaa = third * three;
    double aaaa =
        size <= 3
            ? four / size
            : second
                * ((size * (size + 1) - 6 * treated * control) * four
                    + 3 * (treated - 1) * (control - 1) * two * two)
                / ((size - 2) * (size - 3));
    double ofSquares = four - two * two / size;
    double aaq = third * ofSquares;
    double varianceOfSquare = aaaa - aa * aa;
    ss += f * f * aa;
    sss += f * f * f * aaa;
    ssss += f * f * f * f * (aaaa - 3 * aa * aa);
    sv += f * (linear * second * three + square * aaa);
    ssv += f * f * (linear * aaq + square * varianceOfSquare);
    vv +=
        linear * linear * second * ofSquares
            + square * (2 * linear * aaq + square * varianceOfSquare);
    lumps += f * f * f * f * second * Math.max(0.25, 1 - 3 * second) * four;
  }

  /** The chance that the statistic is below a value. */
  private double below(double x) {
    double skew = sss / (ss * Math.sqrt(ss));
    double r = sv / (ss * Math.sqrt(ss));
    double s = vv / (ss * ss);
    double t = ssv / (ss * ss);
    // The means of the Hermite polynomials of the statistic, from the Taylor series of 1/√V.
    double first = -r / 2;
    double second = s - t + 2 * r * r;
    double third = skew - 3 * r;
    double fourth = ssss / (ss * ss) - 6 * t + 3 * s - 8 * skew * r + 24 * r * r;
    double square = x * x;
    return NORMAL.cumulativeProbability(x)
        - NORMAL.density(x)
            * (first
                + second / 2 * x
                + third / 6 * (square - 1)
                + fourth / 24 * x * (square - 3)
                + third * third / 72 * x * ((square - 10) * square + 15));
  }

  /** The chance that the extremity reaches a bar. */
  private double chance(double bar) {
    double cut = Math.max(-FURTHEST, Math.min(FURTHEST, bar));
    return (alternative == Alternative.LESS ? 0 : 1 - below(cut))
        + (alternative == Alternative.GREATER ? 0 : below(-cut));
  }

  /**
   * Whether S has no large atoms, which the expansion would miss. Exchanging the arms of two
   * clusters moves S by a known step, and those steps bound its characteristic function.
   */
  boolean isSmooth() {
    Sets sets = terms.sets;
    double[] sorted = terms.residuals.clone();
    for (int set = 0; set < sets.count(); set++) {
      Arrays.sort(sorted, sets.first(set), sets.first(set + 1));
    }
    double ripple = 0;
    for (double frequency = BELL; frequency < FINEST && ripple <= MOST_RIPPLE; frequency += STEP) {
      double bound = 1;
      for (int set = 0; set < sets.count() && bound > NEGLIGIBLE; set++) {
        double size = sets.size(set);
        double apart = 2 * sets.treated(set) * (size - sets.treated(set)) / (size * (size - 1));
        double turn = frequency / 2 * terms.sum(set, 1) / (terms.observedSpread * Math.sqrt(ss));
        for (int low = sets.first(set), high = sets.first(set + 1) - 1;
            low < high && bound > NEGLIGIBLE;
            low++, high--) {
          bound *= 1 - apart * (1 - Math.abs(Math.cos(turn * (sorted[high] - sorted[low]))));
        }
      }
      ripple += bound > NEGLIGIBLE ? 2 * bound * STEP / (Math.PI * frequency) : 0;
    }
    return ripple <= MOST_RIPPLE;
  }

  /** It is cut off where the error might be as large as the value. */
  @Override
  public double pValue() {
    double p = chance(alternative.extremity(terms.observed()));
    return Math.max(1.0 / Reference.FULL_SAMPLE, Math.min(1, p));
  }

  @Override
  public double critical(double alpha) {
    DoubleUnaryOperator excess = bar -> Math.abs(bar) == FURTHEST ? -bar : chance(bar) - alpha;
    return new BrentSolver(1e-12, 1e-10, 0).findRoot(excess, -FURTHEST, FURTHEST);
  }
}
