package pairedcrt.simulation;

import java.util.HashMap;
import java.util.Map;
import org.apache.commons.statistics.distribution.ContinuousDistribution;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.apache.commons.statistics.distribution.TDistribution;

/** Decides t tests at one level, with few calls to the slow t distribution. For one thread. */
public final class CriticalValues {
  private static final int MOST_KNOWN = 10_000;

  private final double tail;
  final double level;
  final int side;
  private final Map<Double, Double> known = new HashMap<>();
  private double lastFloor = Double.NaN;
  private double atFloor;
  private double aboveFloor;

  /** {@code side} is 1 or −1 for a one-sided test, and otherwise 0. */
  CriticalValues(double level, int side) {
    this.level = level;
    this.side = side;
    tail = (1 - level) / (side == 0 ? 2 : 1);
  }

  boolean rejects(double estimate, double error, double df) {
    return exceeds(side == 0 ? Math.abs(estimate) : side * estimate, error, df);
  }

  /** The t distribution, or the normal for infinite df. */
  public static ContinuousDistribution distribution(double df) {
    return Double.isInfinite(df) ? NormalDistribution.of(0, 1) : TDistribution.of(df);
  }

  double at(double df) {
    // CR2 has other df in every replicate.
    if (known.size() > MOST_KNOWN) {
      known.clear();
    }
    return known.computeIfAbsent(df, key -> distribution(df).inverseSurvivalProbability(tail));
  }

  private double quantile(double wholeDf) {
    return wholeDf < 1 ? Double.MAX_VALUE : at(wholeDf);
  }

  /** Whether {@code distance} is outside an interval with this standard error and df. */
  boolean exceeds(double distance, double error, double df) {
    double floor = Math.floor(df);
    if (floor != lastFloor) {
      lastFloor = floor;
      atFloor = quantile(floor);
      aboveFloor = quantile(floor + 1);
    }
    if (distance > atFloor * error) {
      return true;
    }
    // Only a value between the critical values of the neighbouring whole df needs the distribution.
    return df != floor
        && distance > aboveFloor * error
        && distribution(df).survivalProbability(distance / error) < tail;
  }
}
