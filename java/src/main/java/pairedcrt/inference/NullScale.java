package pairedcrt.inference;

import pairedcrt.base.Refusal;
import pairedcrt.trial.Trial;

/** How a constant effect acts on outcomes. A ratio is given by its log. */
enum NullScale {
  DIFFERENCE,
  RATIO;

  /** Beyond this log ratio one arm's outcomes are lost in the rounding of the other's. */
  private static final double LARGEST_LOG = 25;

  Trial remove(Trial trial, double effect) {
    return this == DIFFERENCE ? trial.withoutEffect(effect) : trial.withoutRatio(ratio(effect));
  }

  double remove(double outcome, double effect) {
    return this == DIFFERENCE ? outcome - effect : outcome / ratio(effect);
  }

  private static double ratio(double log) {
    return Math.exp(Math.max(-LARGEST_LOG, Math.min(LARGEST_LOG, log)));
  }

  /** From the scale that users see. */
  double link(double effect) {
    Refusal.unless(this == DIFFERENCE || effect > 0, "The `null` of a ratio must be positive.");
    return this == DIFFERENCE ? effect : Math.log(effect);
  }

  double unlink(double effect) {
    return this == DIFFERENCE ? effect : Math.exp(effect);
  }
}
