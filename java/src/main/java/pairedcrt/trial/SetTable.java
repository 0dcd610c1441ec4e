package pairedcrt.trial;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import pairedcrt.linalg.Lanes;

/**
 * Evaluates a {@link SetFunction} for a whole batch of assignments.
 *
 * <p>A pair has only two assignments, and a small set few more, so their values are worked out once
 * and a batch merely chooses among them. Other sets, and tables too big to keep, are evaluated lane
 * by lane.
 */
public final class SetTable {
  private static final long MOST_CELLS = 2_000_000;

  /** Flags summed at a time: their lanes then stay in the first-level cache. */
  private static final int SUM_BLOCK = 8;

  private final Sets sets;
  private final int[] widths;
  private final SetFunction function;
  private final Arrangement arrangement;
  private final double[] values;
  private final boolean tabulated;

  /** By set, way and value. */
  private double[][][] table;

  private Sums sums;
  private final double[] choices = new double[Sets.MOST_WAYS];

  /** {@code width} gives the number of values from the index of a set. */
  public SetTable(Trial trial, int lanes, IntUnaryOperator width, SetFunction function) {
    sets = trial.sets();

    this.function = function;
    arrangement = new Arrangement(trial);
    widths = new int[sets.count()];
    int widest = 0;
    long cells = 0;
    for (int set = 0; set < sets.count(); set++) {
      widths[set] = width.applyAsInt(set);
      widest = Math.max(widest, widths[set]);
      cells += (long) widths[set] * sets.ways(set).length;
    }
    values = new double[widest];
    tabulated = lanes > 1 && cells <= MOST_CELLS;
  }

  private boolean isTabulated(int set) {
    return tabulated && sets.ways(set).length > 0;
  }

  /** Writes one set's values to {@code out}. NaN marks a value that nobody will read. */
  public void load(Assignments batch, int set, double[][] out) {
    int count = widths[set];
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
    if (table == null) {
      table = new double[sets.count()][][];
      Arrays.setAll(table, this::tabulate);
    }
    double[][] ways = table[set];
    double[][] flags = batch.flags(set);
    for (int k = 0; k < count; k++) {
      if (Double.isNaN(ways[0][k])) {
        continue;
      }
      if (ways.length == 2) {
        Lanes.select(flags[1], ways[0][k], ways[1][k], out[k]);
        continue;
      }
      for (int way = 0; way < ways.length; way++) {
        choices[way] = ways[way][k];
      }
      Lanes.fill(0, out[k]);
      Lanes.addCombination(choices, flags, 0, ways.length, out[k]);
    }
  }

  private double[][] tabulate(int set) {
    int[] masks = sets.ways(set);
    // A two-dimensional `new` would take a slow call into the JVM.
    double[][] ways = new double[masks.length][];
    for (int way = 0; way < masks.length; way++) {
      ways[way] = new double[widths[set]];
      function.write(arrangement.under(set, masks[way]), ways[way]);
    }
    return ways;
  }

  /** Writes each value's total over the sets to {@code out}. All sets must have the same width. */
  public void sum(Assignments batch, double[][] out) {
    sums().write(batch, out);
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
    return sums().magnitudes[value];
  }

  private Sums sums() {
    if (sums == null) {
      sums = new Sums();
    }
    return sums;
  }

  /** Totals over the tabulated sets, as a constant plus a change for each flag that is raised. */
  private final class Sums {
    private final int[] members =
        IntStream.range(0, sets.count()).filter(SetTable.this::isTabulated).toArray();
    private final double[][] flags =
        new double[Arrays.stream(members).map(set -> sets.ways(set).length - 1).sum()][];
    private final double[] constants = new double[values.length];
    private final double[] magnitudes = new double[values.length];

    /** By flag and value. */
    private final double[][] changes = new double[flags.length][];

    private final double[] factors = new double[flags.length];

    Sums() {
      int flag = 0;
      for (int set : members) {
        function.write(arrangement.observed(set), values);
        for (int k = 0; k < values.length; k++) {
          constants[k] += values[k];
        }
        for (int way = 1; way < sets.ways(set).length; way++) {
          changes[flag] = new double[values.length];
          function.write(arrangement.under(set, sets.ways(set)[way]), changes[flag]);
          recordChanges(changes[flag++]);
        }
      }
    }

    private void recordChanges(double[] change) {
      for (int k = 0; k < change.length; k++) {
        change[k] -= values[k];
        magnitudes[k] += Math.abs(change[k]);
      }
    }

    void write(Assignments batch, double[][] out) {
      for (int k = 0; k < values.length; k++) {
        Lanes.fill(constants[k], out[k]);
      }
      int flag = 0;
      for (int set : members) {
        for (int way = 1; way < batch.flags(set).length; way++) {
          flags[flag++] = batch.flags(set)[way];
        }
      }
      for (int from = 0; from < flags.length; from += SUM_BLOCK) {
        int to = Math.min(flags.length, from + SUM_BLOCK);
        for (int k = 0; k < values.length; k++) {
          if (magnitudes[k] != 0) {
            for (int raised = from; raised < to; raised++) {
              factors[raised] = changes[raised][k];
            }
            Lanes.addCombination(factors, flags, from, to, out[k]);
          }
        }
      }
    }
  }
}
