package pairedcrt.inference;

import java.util.List;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** The residuals n·(y0 − prediction) of one null under one assignment, treated clusters first. */
final class Residuals {
  private final Trial untreated;
  private final double[] sizes;
  private final double[] totals;
  private final double[] values;

  /** The statistic of a constant effect. */
  final Terms plain;

  /** The {@code totals} are n·y0. The trial gives only the sets and the floor of rounding. */
  Residuals(Trial untreated, double[] sizes, double[] totals, double[] values) {
    this.totals = totals;
    this.untreated = untreated;
    this.sizes = sizes;
    this.values = values;
    plain = new Terms(untreated, values.clone());
  }

  /** A weighted sum of the residuals of several nulls under one assignment. */
  static Residuals combined(List<Residuals> parts, double[] weights) {
    return new Residuals(
        parts.get(0).untreated,
        parts.get(0).sizes,
        Vectors.combine(parts.stream().map(part -> part.totals).toArray(double[][]::new), weights),
        Vectors.combine(parts.stream().map(part -> part.values).toArray(double[][]::new), weights));
  }

  /** Times a sign, and with cluster k moved to place {@code order[k]} of its set. */
  Residuals restored(int[] order, double sign) {
    int[] from = new int[order.length];
    for (int k = 0; k < order.length; k++) {
      from[order[k]] = k;
    }
    return new Residuals(
        untreated,
        Vectors.pick(sizes, from),
        Vectors.pick(totals, from),
        Vectors.scaled(sign, Vectors.pick(values, from)));
  }

  /**
   * The statistic of an average effect. The arms' residuals are moved towards the null by the
   * {@link SizeAllowance}, or by {@code most} if that is less.
   */
  Terms allowingForSize(Alternative alternative, double most) {
    Sets sets = untreated.sets();
    double side = alternative.side(plain.observedSum);
    double allowance = Math.min(most, new SizeAllowance(sets, sizes).of(values, totals, side));
    if (!(allowance > untreated.roundingFloor())) {
      return plain;
    }
    double[] ofUnitEffect = untreated.byTreatment(0, 1);
    double rate = 0;
    for (int set = 0; set < sets.count(); set++) {
      double share = (double) sets.treated(set) / sets.size(set);
      for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
        double centred = ofUnitEffect[cluster] - share;
        ofUnitEffect[cluster] = sizes[cluster] * centred;
        rate += sizes[cluster] * centred * centred / (share * (1 - share));
      }
    }
    double toNull = Math.abs(plain.observedSum) / rate;
    double shift =
        side * (alternative == Alternative.TWO_SIDED ? Math.min(allowance, toNull) : allowance);
    return new Terms(
        untreated, Vectors.tabulate(values.length, k -> values[k] - shift * ofUnitEffect[k]));
  }
}
