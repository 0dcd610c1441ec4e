package pairedcrt.outcome;

import java.util.function.DoubleUnaryOperator;

/**
 * The product-limit estimate for one group of people, worked backwards from the horizon.
 *
 * <p>Each way for follow-up to end has a worth: for a risk, 1 after the cause and otherwise 0; for
 * a restricted mean, the time free of the cause. An event with hazard h moves the expected worth of
 * those at risk by h·(its worth − what the survivors expect). That gives the estimates of Kaplan
 * and Meier and, with competing events, of Aalen and Johansen.
 */
final class Curve {
  private final FollowUp people;
  private final int[] rows;

  /** The weight of the rows from each place on, and the worth that they expect. */
  private final double[] atRisk;

  private final double[] expected;
  private final double end;

  /** The time of the last person who has any weight. */
  final double reach;

  private double survival = 1;

  /**
   * {@code rows} are in order of time, with events first. {@code beyond} gives the worth expected
   * by someone still at risk after a time, and is asked only if follow-up ends before the horizon.
   */
  Curve(FollowUp people, int[] rows, DoubleUnaryOperator beyond) {
    this.people = people;
    this.rows = rows;
    int last = rows.length - 1;
    while (last >= 0 && people.weight(rows[last]) == 0) {
      last--;
    }
    reach = last < 0 ? 0 : people.time(rows[last]);
    end =
        last < 0 || people.isEvent(rows[last]) ? Double.POSITIVE_INFINITY : people.time(rows[last]);
    atRisk = new double[rows.length + 1];
    expected = new double[rows.length + 1];
    expected[rows.length] = endsEarly() ? beyond.applyAsDouble(end) : people.worthWithoutCause();
    // Taking tied rows one at a time gives the same curve as taking them together.
    for (int k = rows.length - 1; k >= 0; k--) {
      atRisk[k] = atRisk[k + 1] + people.weight(rows[k]);
      expected[k] = expected[k + 1] + hazard(k) * surprise(k);
      survival *= 1 - hazard(k);
    }
  }

  /** The time up to which the curve is known, which is infinite once nobody can be at risk. */
  double end() {
    return end;
  }

  boolean endsEarly() {
    return end < people.horizon();
  }

  /** The share of the people whose worth comes from beyond the curve's end. */
  double borrowing() {
    return endsEarly() ? survival : 0;
  }

  double weight() {
    return atRisk[0];
  }

  /** The worth expected by someone still at risk after this time. */
  double expectedAfter(double time) {
    int low = 0;
    int high = rows.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (people.time(rows[middle]) <= time) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return expected[low];
  }

  /**
   * Gives each row the estimate, a shift, and the total weight times the estimate's derivative in
   * the row's weight.
   */
  void writeValues(double shift, double[] values) {
    double left = 1;
    double diluted = 0;
    for (int k = 0; k < rows.length; k++) {
      double own = people.isEvent(rows[k]) ? left * surprise(k) / atRisk[k] : 0;
      diluted += own * hazard(k);
      values[rows[k]] = expected[0] + shift + atRisk[0] * (own - diluted);
      left *= 1 - hazard(k);
    }
  }

  private double hazard(int k) {
    return people.isEvent(rows[k]) ? people.weight(rows[k]) / atRisk[k] : 0;
  }

  private double surprise(int k) {
    return people.worth(rows[k]) - expected[k + 1];
  }
}
