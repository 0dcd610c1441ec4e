package pairedcrt.trial;

import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import pairedcrt.linalg.Lanes;

/**
 * Evaluates a {@link SetFunction} for a whole batch of assignments.
 *
 * <p>A pair has only two assignments, so its values are worked out once for both and a batch merely
 * chooses between them. Larger sets, and tables too big to keep, are evaluated lane by lane.
 */
public final class SetTable {
  private static final long MOST_CELLS = 1_000_000;

  /** Sets summed at a time: their lanes then stay in the first-level cache. */
  private static final int SUM_BLOCK = 8;

  private final Sets sets;
  private final IntUnaryOperator width;
  private final SetFunction function;
  private final Arrangement arrangement;
  private final double[] values;
  private final boolean tabulated;
  private double[][] asListed;
  private double[][] asSwapped;
  private PairSums sums;

  /** {@code width} gives the number of values from the index of a set. */
  public SetTable(Trial trial, int lanes, IntUnaryOperator width, SetFunction function) {
    sets = trial.sets();
    this.width = width;
    this.function = function;
    arrangement = new Arrangement(trial);
    int widest = 0;
    for (int set = 0; set < sets.count(); set++) {
      widest = Math.max(widest, width.applyAsInt(set));
    }
    values = new double[widest];
    tabulated = lanes > 1 && (long) widest * sets.count() <= MOST_CELLS;
  }

  private boolean isTabulated(int set) {
    return tabulated && sets.isPair(set);
  }

  /** Writes one set's values to {@code out}. NaN marks a value that nobody will read. */
  public void load(Assignments batch, int set, double[][] out) {
    int count = width.applyAsInt(set);
    if (!isTabulated(set)) {
      for (int lane = 0; lane < batch.lanes(); lane++) {
        // Idle lanes repeat the last active one, so that they hold harmless numbers.
        if (lane < batch.active()) {
          function.write(arrangement.assigned(set, batch, lane), values);
        }
        for (int k = 0; k < count; k++) {
          out[k][lane] = values[k];
        }
      }
      return;
    }
    if (asListed == null) {
      tabulate();
    }
    double[] swapped = batch.swapped(set);
    for (int k = 0; k < count; k++) {
      if (asListed[set][k] == asSwapped[set][k]) {
        Lanes.fill(asListed[set][k], out[k]);
      } else if (!Double.isNaN(asListed[set][k])) {
        Lanes.select(swapped, asListed[set][k], asSwapped[set][k], out[k]);
      }
    }
  }

  private void tabulate() {
    asListed = new double[sets.count()][];
    asSwapped = new double[sets.count()][];
    for (int set = 0; set < sets.count(); set++) {
      if (sets.isPair(set)) {
        asListed[set] = new double[width.applyAsInt(set)];
        asSwapped[set] = new double[width.applyAsInt(set)];
        function.write(arrangement.observed(set), asListed[set]);
        function.write(arrangement.swapped(set), asSwapped[set]);
      }
    }
  }

  /** Writes each value's total over the sets to {@code out}. All sets must have the same width. */
  public void sum(Assignments batch, double[][] out) {
    pairSums().write(batch, out);
    for (int set = 0; set < sets.count(); set++) {
      for (int lane = 0; !isTabulated(set) && lane < batch.active(); lane++) {
        function.write(arrangement.assigned(set, batch, lane), values);
        for (int k = 0; k < values.length; k++) {
          out[k][lane] += values[k];
        }
      }
    }
  }

  /** The size of the terms that may have cancelled in a total, which sets its rounding error. */
  public double cancellation(int value) {
    return pairSums().magnitudes[value];
  }

  private PairSums pairSums() {
    if (sums == null) {
      sums = new PairSums();
    }
    return sums;
  }

  /** Totals over the tabulated pairs, as a constant plus a change for each pair that is swapped. */
  private final class PairSums {
    private final int[] pairs =
        IntStream.range(0, sets.count()).filter(SetTable.this::isTabulated).toArray();
    private final double[] constants = new double[values.length];
    private final double[] magnitudes = new double[values.length];
    private final double[][] changes = new double[values.length][];
    private final double[][] swapped = new double[pairs.length][];

    PairSums() {
      double[] other = new double[values.length];
      for (int i = 0; i < pairs.length; i++) {
        function.write(arrangement.observed(pairs[i]), values);
        function.write(arrangement.swapped(pairs[i]), other);
        for (int k = 0; k < values.length; k++) {
          constants[k] += values[k];
          if (other[k] != values[k]) {
            if (changes[k] == null) {
              changes[k] = new double[pairs.length];
            }
            changes[k][i] = other[k] - values[k];
            magnitudes[k] += Math.abs(changes[k][i]);
          }
        }
      }
    }

    void write(Assignments batch, double[][] out) {
      for (int k = 0; k < values.length; k++) {
        Lanes.fill(constants[k], out[k]);
      }
      for (int i = 0; i < pairs.length; i++) {
        swapped[i] = batch.swapped(pairs[i]);
      }
      for (int from = 0; from < pairs.length; from += SUM_BLOCK) {
        int to = Math.min(pairs.length, from + SUM_BLOCK);
        for (int k = 0; k < values.length; k++) {
          if (changes[k] != null) {
            Lanes.addCombination(changes[k], swapped, from, to, out[k]);
          }
        }
      }
    }
  }
}
