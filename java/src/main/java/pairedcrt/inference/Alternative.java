package pairedcrt.inference;

import java.util.Locale;
import pairedcrt.base.Options;

/** Which values of a statistic count against the null. */
enum Alternative {
  TWO_SIDED,
  LESS,
  GREATER;

  static Alternative of(Options options) {
    return valueOf(
        options
            .choice("alternative", "two.sided", "less", "greater")
            .replace('.', '_')
            .toUpperCase(Locale.ROOT));
  }

  /** The sign of the values that count against the null, given the one observed. */
  double side(double observed) {
    return this == TWO_SIDED ? Math.signum(observed) : this == GREATER ? 1 : -1;
  }

  /** Larger is more extreme. An undefined value is the most extreme, which keeps the test valid. */
  double extremity(double value) {
    if (Double.isNaN(value)) {
      return Double.POSITIVE_INFINITY;
    }
    return this == TWO_SIDED ? Math.abs(value) : this == GREATER ? value : -value;
  }
}
