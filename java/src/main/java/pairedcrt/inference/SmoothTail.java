package pairedcrt.inference;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;

/**
 * The tail of many pairs, by inverting the characteristic function Π cos(t·d) of their standardized
 * sum (Gil-Pelaez 1951), with the midpoint rule.
 *
 * <p>That is right only where the sum has no large atoms. A lattice, or a few pairs that outweigh
 * the rest, show as a function that rises again, and are left to a sample.
 */
final class SmoothTail implements Tail {
  /** The statistic's chance of going further is below 1e-7. */
  private static final double FURTHEST = 6;

  /** Sums that are 2π/STEP apart are confused. */
  private static final double STEP = Math.PI / FURTHEST;

  /** A lattice too fine to show by this frequency moves a p-value near 0.05 by under 0.001. */
  private static final int POINTS = (int) (400 / STEP);

  private static final double NEGLIGIBLE = 1e-7;

  /** The function of a bell-shaped sum has died away by this frequency. */
  private static final double BELL = 10;

  /** The most that higher frequencies may add to a p-value. */
  private static final double MOST_RIPPLE = 1e-4;

  private final double[] weights;
  private final double observed;
  private final int sides;

  private SmoothTail(double[] weights, Terms terms, Alternative alternative) {
    this.weights = weights;
    observed = alternative.extremity(terms.observed());
    sides = alternative == Alternative.TWO_SIDED ? 2 : 1;
  }

  static Optional<Tail> of(Terms terms, Alternative alternative) {
    Sets sets = terms.sets;
    if (!sets.allPairs()) {
      return Optional.empty();
    }
    double[] sizes =
        Vectors.tabulate(
            sets.count(),
            pair -> Math.abs(terms.sum(pair, terms.residuals[2 * pair])) / terms.observedSpread);
    Arrays.sort(sizes);
    double[] weights = new double[POINTS];
    double ripple = 0;
    for (int k = 0; k < POINTS && ripple <= MOST_RIPPLE; k++) {
      double product = 1;
      for (int pair = sizes.length - 1; pair >= 0 && Math.abs(product) > NEGLIGIBLE; pair--) {
        product *= Math.cos((k + 0.5) * STEP * sizes[pair]);
      }
      weights[k] = Math.abs(product) > NEGLIGIBLE ? product / (Math.PI * (k + 0.5)) : 0;
      ripple += k * STEP < BELL ? 0 : 2 * Math.abs(weights[k]);
    }
    return ripple > MOST_RIPPLE
        ? Optional.empty()
        : Optional.of(new SmoothTail(weights, terms, alternative));
  }

  /** The chance that the extremity reaches a bar. */
  private double chance(double bar) {
    double cut = Math.max(-FURTHEST, Math.min(FURTHEST, bar));
    double chance = 0.5;
    for (int k = 0; k < POINTS; k++) {
      chance -= weights[k] == 0 ? 0 : weights[k] * Math.sin((k + 0.5) * STEP * cut);
    }
    return sides * chance;
  }

  /** It is cut off where the error might be as large as the value. */
  @Override
  public double pValue() {
    return Math.max(1.0 / Reference.FULL_SAMPLE, Math.min(1, chance(observed)));
  }

  @Override
  public double critical(double alpha) {
    DoubleUnaryOperator excess = bar -> Math.abs(bar) == FURTHEST ? -bar : chance(bar) - alpha;
    return new BrentSolver(1e-12, 1e-10, 0).findRoot(excess, -FURTHEST, FURTHEST);
  }
}
