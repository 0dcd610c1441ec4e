package pairedcrt.simulation;

import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.trial.Trial;

/**
 * What a power calculation tests, and on which scale its user speaks of effects.
 *
 * <p>The null is taken out of the treated outcomes, so that the test is always of no effect. The
 * effect that is then left is the <em>gap</em>.
 */
final class Hypothesis {
  /** 1 or −1 for a one-sided test, and 0 for a two-sided one. */
  final int side;

  /** The null makes a treated mean this multiple of the control's, plus the shift. */
  final double ratio;

  private final double shift;
  private final boolean onRatios;
  private final double control;

  Hypothesis(Options options, double control) {
    this.control = control;
    onRatios = options.choice("scale", "difference", "ratio").equals("ratio");
    String alternative = options.choice("alternative", "two.sided", "less", "greater");
    side = alternative.equals("two.sided") ? 0 : alternative.equals("less") ? -1 : 1;
    ratio = onRatios ? options.number("null", 1) : 1;
    shift = onRatios ? 0 : options.number("null", 0);
    Refusal.unless(
        !onRatios || (control > 0 && ratio > 0),
        "A ratio needs a positive `null`, and a scenario with a positive mean under control.");
  }

  double gap(double effect) {
    return onRatios ? control * (effect / ratio - 1) : effect - shift;
  }

  double effect(double gap) {
    return onRatios ? ratio * (1 + gap / control) : gap + shift;
  }

  /** How far an effect moves with the gap. */
  double slope() {
    return onRatios ? ratio / control : 1;
  }

  /** The difference between the arms' means at a gap. */
  double difference(double gap) {
    return onRatios ? ratio * (control + gap) - control : gap + shift;
  }

  double gapAtMean(double treated) {
    return (treated - shift) / ratio - control;
  }

  Scenario applyTo(Scenario scenario) {
    return new Scenario() {
      @Override
      public Trial draw(UniformRandomProvider random) {
        return scenario.draw(random).withTreated(1 / ratio, -shift);
      }

      @Override
      public boolean isFixed() {
        return scenario.isFixed();
      }
    };
  }
}
