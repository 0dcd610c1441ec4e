package pairedcrt.analysis;

import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;

/** A function of some {@link Estimates}: its value there, and its gradient. */
public final class Contrast {
  final double value;
  final double[] gradient;

  Contrast(double value, double[] gradient) {
    this.value = value;
    this.gradient = gradient;
  }

  /** One estimate over another, as for the complier effect of Imai, King and Nall (2009). */
  static Contrast quotient(Estimates estimates, int top, int bottom) {
    if (estimates.value(bottom) == 0) {
      throw new Refusal(
          "value",
          "Assignment did not change uptake at all, so there are no compliers. Check the uptake column.");
    }
    double ratio = estimates.value(top) / estimates.value(bottom);
    double[] gradient = new double[estimates.count()];
    gradient[top] = 1 / estimates.value(bottom);
    gradient[bottom] = -ratio / estimates.value(bottom);
    return new Contrast(ratio, gradient);
  }

  /** One estimate less another. */
  static Contrast difference(Estimates estimates, int first, int second) {
    return new Contrast(
        estimates.value(first) - estimates.value(second),
        Vectors.tabulate(estimates.count(), k -> k == first ? 1 : k == second ? -1 : 0));
  }
}
