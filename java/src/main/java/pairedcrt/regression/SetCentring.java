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
      // Measuring from the least value keeps one that the set shares exactly 0, and gives a pair
      // the same mean in either order.
      double least = points[k];
      for (int point = 1; point < count; point++) {
        least = Math.min(least, points[point * stride + k]);
      }
      double shift = 0;
      for (int point = 0; point < count; point++) {
        shift += points[point * stride] * (points[point * stride + k] - least);
      }
      shift /= total;
      means[k - 1] = least + shift;
      for (int point = 0; point < count; point++) {
        points[point * stride + k] = points[point * stride + k] - least - shift;
      }
    }
  }
}
