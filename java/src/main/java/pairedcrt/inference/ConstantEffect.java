package pairedcrt.inference;

import java.util.function.DoubleFunction;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/** A family of nulls for an observed trial, each of which tells every outcome under control. */
final class ConstantEffect {
  final NullScale scale;

  /** The null that leaves the arms' plain means equal, where a search can start. */
  final double start;

  /** About how fast the difference of the arms' means falls as the null rises. */
  final double rate;

  private final DoubleFunction<Trial> untreated;

  private ConstantEffect(
      NullScale scale, double start, double rate, DoubleFunction<Trial> untreated) {
    this.scale = scale;
    this.start = start;
    this.rate = rate;
    this.untreated = untreated;
  }

  /** The start of a ratio is not finite unless both arms' means are positive. */
  static ConstantEffect of(Trial trial, NullScale scale) {
    double[] means = armMeans(trial);
    DoubleFunction<Trial> untreated = effect -> scale.remove(trial, effect);
    return scale == NullScale.DIFFERENCE
        ? new ConstantEffect(scale, means[1] - means[0], 1, untreated)
        : new ConstantEffect(scale, Math.log(means[1]) - Math.log(means[0]), means[0], untreated);
  }

  /** An effect on those who take the treatment up. See {@link Trial#withoutComplierEffect}. */
  static ConstantEffect onCompliers(Trial trial, Trial uptake, Trial gap) {
    double[] means = armMeans(trial);
    double[] taken = armMeans(uptake);
    double rate = Math.abs(taken[1] - taken[0]) > 1e-6 ? taken[1] - taken[0] : 1;
    return new ConstantEffect(
        NullScale.DIFFERENCE,
        (means[1] - means[0]) / rate,
        rate,
        effect -> trial.withoutComplierEffect(effect, uptake, gap));
  }

  /** Hájek's, for the control and then the treated; 0 for an arm without individuals. */
  private static double[] armMeans(Trial trial) {
    double[] totals = new double[2];
    double[] weights = new double[2];
    Arrangement shown = new Arrangement(trial);
    for (int set = 0; set < trial.sets().count(); set++) {
      shown.observed(set);
      for (int slot = 0; slot < shown.slots(); slot++) {
        double weight = shown.size(slot) / shown.chance(slot);
        weights[shown.arm(slot)] += weight;
        totals[shown.arm(slot)] += weight * shown.outcome(slot);
      }
    }
    return Vectors.tabulate(2, arm -> weights[arm] > 0 ? totals[arm] / weights[arm] : 0);
  }

  /**
   * The most by which an allowance may move one arm's mean. For a ratio it at most doubles the
   * smaller one, or else the furthest ratios, which leave that arm nothing, would be accepted.
   */
  double room(Trial removed) {
    if (scale == NullScale.DIFFERENCE) {
      return Double.POSITIVE_INFINITY;
    }
    double[] means = armMeans(removed);
    return Math.min(means[0], means[1]);
  }

  Trial remove(double effect) {
    return untreated.apply(effect);
  }
}
