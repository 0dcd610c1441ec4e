package pairedcrt.inference;

import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.NormalDistribution;
import pairedcrt.trial.Sets;

/**
 * A critical value of the residual test in one pass over the clusters, for searches and screens. It
 * is that of the symmetric beta distribution which has the variance and kurtosis of the statistic's
 * sum over the design (Pitman 1937).
 */
final class Moments {
  /** With fewer assignments the distribution's steps matter, and counting is about as quick. */
  private static final int FEWEST_ASSIGNMENTS = 1025;

  private final double z;

  Moments(double alpha, Alternative alternative) {
    z =
        NormalDistribution.of(0, 1)
            .inverseSurvivalProbability(alternative == Alternative.TWO_SIDED ? alpha / 2 : alpha);
  }

  /**
   * Where each set is split evenly the sum is symmetric. It all but orders the statistic, unless V
   * rests on arms of two or three clusters.
   */
  static boolean suit(Sets sets, Reference reference) {
    return reference.count >= FEWEST_ASSIGNMENTS
        && IntStream.range(0, sets.count())
            .allMatch(
                set ->
                    sets.isPair(set)
                        || (sets.isLarge(set)
                            && sets.treated(set) >= 4
                            && 2 * sets.treated(set) == sets.size(set)));
  }

  /** The sum's standard deviation over the design, and its critical value in those. */
  final class Bar {
    final double deviation;
    final double multiple;

    /** As {@link Tail#critical}. */
    final double critical;

    /** Whether a few clusters so outweigh the rest that the value may be well out. */
    final boolean isDominated;

    Bar(Terms terms) {
      Sets sets = terms.sets;
      double variance = 0;
      double cumulant = 0;
      for (int set = 0; set < sets.count(); set++) {
        double fourths = 0;
        for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
          double square = terms.residuals[cluster] * terms.residuals[cluster];
          fourths += square * square;
        }
        // The set adds 2·Σ±e. Two of its signs have this mean product, and four the next.
        double ofTwo = -1.0 / (sets.size(set) - 1);
        double ofFour = sets.isPair(set) ? 0 : -3 * ofTwo / (sets.size(set) - 3);
        double own = 4 * (1 - ofTwo) * terms.squares[set];
        double squared = terms.squares[set] * terms.squares[set];
        variance += own;
        cumulant +=
            16 * (3 * squared * (1 - 2 * ofTwo + ofFour) - fourths * (2 - 8 * ofTwo + 6 * ofFour))
                - 3 * own * own;
      }
      deviation = Math.sqrt(variance);
      double kurtosis =
          variance > 0 ? Math.max(-1.99, Math.min(0, cumulant / variance / variance)) : 0;
      isDominated = kurtosis < -0.8;
      // That beta is a transform of t on 1/r df, whose quantile is Fisher's series.
      double r = -kurtosis / (6 + 3 * kurtosis);
      double t = z * (1 + r * (z * z + 1) / 4 + r * r * ((5 * z * z + 16) * z * z + 3) / 96);
      multiple = t * Math.sqrt((1 + r) / (1 + r * t * t));
      critical = multiple * deviation / terms.observedSpread;
    }
  }

  Bar bar(Terms terms) {
    return new Bar(terms);
  }
}
