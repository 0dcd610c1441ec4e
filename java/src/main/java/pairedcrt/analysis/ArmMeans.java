package pairedcrt.analysis;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;

/**
 * Contrasts of the arms' means in several columns, such as outcomes or subgroups. Each touches only
 * the columns that it weights, so that many cost no more than their number.
 */
final class ArmMeans {
  private final List<ColumnMeans> columns;
  private final Scale scale;

  ArmMeans(List<ColumnMeans> columns, Scale scale) {
    this.columns = columns;
    this.scale = scale;
  }

  /** By column and then by arm. */
  double[] means() {
    int arms = columns.get(0).constants.length;
    return Vectors.tabulate(columns.size() * arms, k -> columns.get(k / arms).mean(k % arms));
  }

  /** The sum of weights times means, taken on the scale. Each key is a column. */
  Sum weighted(Map<Integer, double[]> weights) {
    return new Sum(weights);
  }

  static Estimates jointly(List<Sum> sums) {
    return Estimates.of(
        Vectors.tabulate(sums.size(), k -> sums.get(k).value),
        (i, j) -> sums.get(i).covariance(sums.get(j)));
  }

  /** For a joint test: the fewest df of a comparison of any two of the columns that it uses. */
  double jointDf(List<Sum> sums) {
    TreeMap<Integer, double[]> used = new TreeMap<>();
    sums.forEach(sum -> used.putAll(sum.weights));
    double fewest = used.size() == 1 ? df(used) : Double.POSITIVE_INFINITY;
    for (int first : used.keySet()) {
      for (int second : used.tailMap(first, false).keySet()) {
        fewest = Math.min(fewest, df(Map.of(first, used.get(first), second, used.get(second))));
      }
    }
    return fewest;
  }

  /**
   * Columns that share a set have the fewest df of any. Others are independent, and have
   * Satterthwaite's df, with variances taken from the design alone: a column on ν df has 1/(ν + 1).
   */
  private double df(Map<Integer, double[]> weights) {
    double fewest = Double.POSITIVE_INFINITY;
    double total = 0;
    double squares = 0;
    BitSet seen = new BitSet();
    boolean shared = weights.size() == 1;
    for (Map.Entry<Integer, double[]> own : weights.entrySet()) {
      ColumnMeans column = columns.get(own.getKey());
      double df = column.degrees.of(own.getValue());
      double variance = Math.pow(Vectors.largestMagnitude(own.getValue()), 2) / (df + 1);
      fewest = Math.min(fewest, df);
      total += variance;
      squares += variance * variance / df;
      shared |= column.degrees.isChosen();
      for (int k = 0; k < column.setIds.length && !shared; k++) {
        shared = seen.get((int) column.setIds[k]);
        seen.set((int) column.setIds[k]);
      }
    }
    return shared ? fewest : total * total / squares;
  }

  /**
   * One contrast, by the delta method. It is infinite where an arm has nothing but the scale's end,
   * as with no events.
   */
  final class Sum {
    private final Map<Integer, double[]> weights;

    /** By column, on its components. */
    private final Map<Integer, double[]> gradient = new TreeMap<>();

    private double value;
    private boolean outOfRange;
    private boolean hasError = true;

    private Sum(Map<Integer, double[]> weights) {
      this.weights = weights;
      weights.forEach((column, own) -> gradient.put(column, add(columns.get(column), own)));
    }

    private double[] add(ColumnMeans column, double[] own) {
      double[] slopes = own.clone();
      hasError &= !column.isConstant();
      if (scale == Scale.DIFFERENCE) {
        slopes[0] = Vectors.netSum(own);
        for (int k = 0; k < own.length; k++) {
          value += slopes[k] == 0 ? 0 : slopes[k] * column.components.get(k).value();
        }
        return slopes;
      }
      for (int arm = 0; arm < own.length; arm++) {
        if (own[arm] != 0) {
          double end = scale.atEnd(column.constants[arm]);
          double linked = Double.isNaN(end) ? scale.link(column.mean(arm), column.floor) : end;
          outOfRange |= Double.isNaN(linked);
          hasError &= Double.isFinite(linked);
          value += own[arm] * linked;
          slopes[arm] *= scale.slope(column.mean(arm));
        }
      }
      slopes[0] = Vectors.sum(slopes);
      return slopes;
    }

    /** This over another, as for the complier effect of Imai, King and Nall (2009). */
    Sum over(Sum other) {
      if (other.value == 0) {
        throw new Refusal(
            "value",
            "Assignment did not change uptake at all, so there are no compliers. Check the uptake column.");
      }
      Sum quotient = new Sum(Map.of());
      quotient.value = value / other.value;
      quotient.addGradient(1 / other.value, this);
      quotient.addGradient(-quotient.value / other.value, other);
      return quotient;
    }

    private void addGradient(double factor, Sum part) {
      hasError &= part.hasError;
      part.gradient.forEach(
          (column, slopes) ->
              gradient.merge(
                  column,
                  Vectors.scaled(factor, slopes),
                  (first, second) -> Vectors.tabulate(first.length, k -> first[k] + second[k])));
    }

    double value() {
      return value;
    }

    boolean isOutOfRange() {
      return outOfRange;
    }

    double error() {
      return Math.sqrt(Math.max(0, covariance(this)));
    }

    private double covariance(Sum other) {
      double sum = hasError && other.hasError ? 0 : Double.NaN;
      for (Map.Entry<Integer, double[]> mine : gradient.entrySet()) {
        for (Map.Entry<Integer, double[]> theirs : other.gradient.entrySet()) {
          List<Estimate> first = columns.get(mine.getKey()).components;
          List<Estimate> second = columns.get(theirs.getKey()).components;
          for (int i = 0; i < first.size(); i++) {
            for (int j = 0; j < second.size(); j++) {
              double factor = mine.getValue()[i] * theirs.getValue()[j];
              sum += factor == 0 ? 0 : factor * first.get(i).covariance(second.get(j));
            }
          }
        }
      }
      return sum;
    }

    double df() {
      return ArmMeans.this.df(weights);
    }
  }
}
