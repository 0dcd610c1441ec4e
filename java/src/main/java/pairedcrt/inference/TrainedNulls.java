package pairedcrt.inference;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import pairedcrt.linalg.Vectors;

/**
 * The residuals of the nulls at which a smooth learner was trained. A search's later steps fall so
 * near to them that a parabola through three gives the residuals without a training.
 */
final class TrainedNulls {
  /** The parabola is not followed further than this many times the span of its nulls. */
  private static final double FURTHEST = 3;

  private final List<Double> effects = new ArrayList<>();
  private final List<Residuals> residuals = new ArrayList<>();

  void add(double effect, Residuals found) {
    effects.add(effect);
    residuals.add(found);
  }

  /** Unless the parabola's bend would move the statistic by more than the {@code tolerance}. */
  Optional<Residuals> near(double effect, double tolerance) {
    if (effects.size() < 3) {
      return Optional.empty();
    }
    int[] order =
        Vectors.order(Vectors.tabulate(effects.size(), k -> Math.abs(effects.get(k) - effect)));
    double first = effects.get(order[0]);
    double second = effects.get(order[1]);
    double third = effects.get(order[2]);
    if (Math.abs(effect - first) > FURTHEST * Math.abs(third - first)) {
      return Optional.empty();
    }
    double both = (effect - first) * (effect - second);
    double[] bend = {
      both / ((first - second) * (first - third)),
      both / ((second - first) * (second - third)),
      both / ((third - first) * (third - second))
    };
    List<Residuals> three =
        List.of(residuals.get(order[0]), residuals.get(order[1]), residuals.get(order[2]));
    Terms ofBend = Residuals.combined(three, bend).plain;
    double moved = Math.abs(ofBend.observedSum) + ofBend.observedSpread;
    if (!(moved <= tolerance * three.get(0).plain.observedSpread)) {
      return Optional.empty();
    }
    double along = (effect - first) / (second - first);
    return Optional.of(
        Residuals.combined(three, new double[] {1 - along + bend[0], along + bend[1], bend[2]}));
  }
}
