package pairedcrt.regression;

/** Splits a set's points into their weighted means and the deviations from those. */
public final class SetCentring {
  private SetCentring() {}

  /** Centres every value but the weights in place, and writes the means. */
  public static void centre(double[] points, int count, int stride, double[] means) {
    double total = 0;
    for (int point = 0; point < count; point++) {
      total += points[point * stride];
    }
    for (int k = 1; k < stride; k++) {
      // Measuring from the first point keeps a value that the set shares exactly 0.
      double first = points[k];
      double shift = 0;
      for (int point = 1; point < count; point++) {
        shift += points[point * stride] * (points[point * stride + k] - first);
      }
      shift /= total;
      means[k - 1] = first + shift;
      for (int point = 0; point < count; point++) {
        points[point * stride + k] = points[point * stride + k] - first - shift;
      }
    }
  }
}
