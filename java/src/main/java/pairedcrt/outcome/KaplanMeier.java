package pairedcrt.outcome;

import java.util.stream.DoubleStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;

/**
 * Each cluster's Kaplan-Meier risk, or restricted mean time, at a horizon.
 *
 * <p>It is given as a value for each individual: the cluster's estimate plus the individual's
 * first-order influence on it. Their weighted mean is the estimate itself, so that they can be
 * analysed like any other outcome.
 */
public final class KaplanMeier {
  private final double[] times;
  private final double[] events;
  private final double[] weights;
  private final double horizon;
  private final boolean restrictedMean;
  private final double[] values;

  private KaplanMeier(Inputs inputs) {
    times = inputs.numbers("time");
    events = inputs.numbers("event");
    weights = inputs.numbers("weight");
    horizon = inputs.numbers("horizon")[0];
    restrictedMean = inputs.text("summary").equals("rmst");
    values = new double[times.length];
  }

  /**
   * The rows must be sorted by {@code cluster} and then by time, with events first. {@code ends}
   * says how far each curve is known.
   */
  public static Results of(Inputs inputs) {
    KaplanMeier curves = new KaplanMeier(inputs);
    int[] clusters = inputs.integers("cluster");
    DoubleStream.Builder ends = DoubleStream.builder();
    int from = 0;
    for (int to = 1; to <= clusters.length; to++) {
      if (to == clusters.length || clusters[to] != clusters[from]) {
        ends.add(curves.fit(from, to));
        from = to;
      }
    }
    return new Results().add("values", curves.values).add("ends", ends.build().toArray());
  }

  /** Returns the time up to which the curve is known, which is infinite once it has reached 0. */
  private double fit(int from, int to) {
    int count = to - from;
    double[] atRisk = new double[count + 1];
    for (int k = count - 1; k >= 0; k--) {
      atRisk[k] = atRisk[k + 1] + weights[from + k];
    }
    // Rows go one at a time, with events before censorings at one time, which gives the same curve.
    double[] survival = new double[count + 1];
    survival[0] = 1;
    double last = 0;
    for (int k = 0; k < count; k++) {
      survival[k + 1] = isEvent(from + k) ? survival[k] * atRisk[k + 1] / atRisk[k] : survival[k];
      last = weights[from + k] > 0 ? times[from + k] : last;
    }
    // What a relative change in the curve at row k does to the summary.
    double[] ahead = new double[count + 1];
    for (int k = count - 1; k >= -1; k--) {
      double end = k + 1 < count ? Math.min(horizon, times[from + k + 1]) : horizon;
      double area = survival[k + 1] * (end - (k < 0 ? 0 : Math.min(horizon, times[from + k])));
      ahead[k + 1] = restrictedMean ? area + (k + 2 <= count ? ahead[k + 2] : 0) : -survival[count];
    }
    double estimate = restrictedMean ? ahead[0] : 1 - survival[count];
    double passed = 0;
    for (int k = 0; k < count; k++) {
      boolean moves = isEvent(from + k) && atRisk[k + 1] > 0;
      values[from + k] = estimate + atRisk[0] * (passed - (moves ? ahead[k + 1] / atRisk[k] : 0));
      passed += moves ? ahead[k + 1] * (1 / atRisk[k + 1] - 1 / atRisk[k]) : 0;
    }
    return survival[count] > 0 ? last : Double.POSITIVE_INFINITY;
  }

  private boolean isEvent(int row) {
    return events[row] == 1 && times[row] <= horizon && weights[row] > 0;
  }
}
