package pairedcrt.linalg;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import pairedcrt.base.Refusal;

/** Summaries of plain arrays. */
public final class Vectors {
  private Vectors() {}

  public static double sum(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    return sum;
  }

  public static double mean(double[] values) {
    return sum(values) / values.length;
  }

  public static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  public static double[] scaled(double factor, double[] values) {
    return tabulate(values.length, i -> factor * values[i]);
  }

  public static double[] tabulate(int count, IntToDoubleFunction value) {
    double[] values = new double[count];
    for (int i = 0; i < count; i++) {
      values[i] = value.applyAsDouble(i);
    }
    return values;
  }

  /** Σ factors[k]·vectors[k]. */
  public static double[] combine(double[][] vectors, double[] factors) {
    double[] sum = new double[vectors[0].length];
    for (int k = 0; k < vectors.length; k++) {
      for (int i = 0; i < sum.length; i++) {
        sum[i] += factors[k] * vectors[k][i];
      }
    }
    return sum;
  }

  /** The sample variance. */
  public static double variance(double[] values) {
    double mean = mean(values);
    double squares = 0;
    for (double value : values) {
      squares += (value - mean) * (value - mean);
    }
    return squares / (values.length - 1);
  }

  /** The upper median, which is always one of the values. */
  public static double median(double[] values) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return sorted[sorted.length / 2];
  }

  /** The sum, or 0 where the values cancel but for rounding, as a contrast's weights do. */
  public static double netSum(double[] values) {
    double total = sum(values);
    return Math.abs(total) > 1e-9 * largestMagnitude(values) ? total : 0;
  }

  public static double largestMagnitude(double[] values) {
    double largest = 0;
    for (double value : values) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }

  /** The indices that sort the values, keeping ties in place. */
  public static int[] order(double[] values) {
    return IntStream.range(0, values.length)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> values[i]))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  /** The columns of a column-major matrix. */
  public static double[][] columns(double[] matrix, int rows) {
    if (rows == 0 || matrix.length % rows != 0) {
      throw new Refusal(
          "argument", "A matrix of " + matrix.length + " values cannot have " + rows + " rows.");
    }
    double[][] columns = new double[matrix.length / rows][];
    Arrays.setAll(
        columns, column -> Arrays.copyOfRange(matrix, column * rows, (column + 1) * rows));
    return columns;
  }

  public static double[] pick(double[] values, int[] indices) {
    return tabulate(indices.length, k -> values[indices[k]]);
  }

  /**
   * Ranks from 1, with the mean rank for values that lie within {@code tolerance} of one another.
   */
  public static double[] midranks(double[] values, double tolerance) {
    int[] order = order(values);
    double[] ranks = new double[values.length];
    int start = 0;
    while (start < order.length) {
      int end = start + 1;
      while (end < order.length && values[order[end]] - values[order[start]] <= tolerance) {
        end++;
      }
      for (int k = start; k < end; k++) {
        ranks[order[k]] = (start + 1 + end) / 2.0;
      }
      start = end;
    }
    return ranks;
  }

  /** For each code from 0, the indices that have it, in order. */
  public static int[][] groups(int[] codes, int count) {
    int[] left = new int[count];
    for (int code : codes) {
      left[code]++;
    }
    int[][] members = Arrays.stream(left).mapToObj(int[]::new).toArray(int[][]::new);
    for (int k = codes.length - 1; k >= 0; k--) {
      members[codes[k]][--left[codes[k]]] = k;
    }
    return members;
  }
}
