package pairedcrt.outcome;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.linalg.Vectors;

/**
 * One arm's observed outcomes in rising order, with running sums from which any unit can be taken.
 */
final class Respondents {
  private final double[] values;
  private final double[] weightBefore;
  private final double[] totalBefore;

  /**
   * By unit: the places of its respondents, their own running sums, and the weight of everyone in
   * it.
   */
  private final int[][] places;

  private final double[][] ownWeightBefore;
  private final double[][] ownTotalBefore;
  private final double[] enrolled;
  private final double allEnrolled;

  /**
   * The units count from 0, and unit number {@code units} is an empty one, for leaving none out.
   */
  Respondents(Inputs inputs, int arm, int[] unit, int units) {
    int[] arms = inputs.integers("arm");
    double[] weights = inputs.numbers("weight");
    double[] observed = inputs.numbers("observed");
    double[] all = inputs.numbers("values");
    enrolled = new double[units + 1];
    IntStream.range(0, arms.length)
        .filter(k -> arms[k] == arm)
        .forEach(k -> enrolled[unit[k]] += weights[k]);
    allEnrolled = Vectors.sum(enrolled);
    int[] people =
        Arrays.stream(Vectors.order(all)).filter(k -> arms[k] == arm && observed[k] == 1).toArray();
    values = Vectors.pick(all, people);
    double[] own = Vectors.pick(weights, people);
    double[] totals = Vectors.tabulate(own.length, k -> own[k] * values[k]);
    weightBefore = running(own);
    totalBefore = running(totals);
    places = Vectors.groups(Arrays.stream(people).map(k -> unit[k]).toArray(), units + 1);
    ownWeightBefore =
        Arrays.stream(places)
            .map(chosen -> running(Vectors.pick(own, chosen)))
            .toArray(double[][]::new);
    ownTotalBefore =
        Arrays.stream(places)
            .map(chosen -> running(Vectors.pick(totals, chosen)))
            .toArray(double[][]::new);
  }

  private static double[] running(double[] terms) {
    double[] sums = new double[terms.length + 1];
    for (int k = 0; k < terms.length; k++) {
      sums[k + 1] = sums[k] + terms[k];
    }
    return sums;
  }

  private double before(int place, int without, double[] all, double[][] own) {
    int found = Arrays.binarySearch(places[without], place);
    return all[place] - own[without][found < 0 ? -found - 1 : found];
  }

  double responseRate(int without) {
    return before(values.length, without, weightBefore, ownWeightBefore)
        / (allEnrolled - enrolled[without]);
  }

  /** The mean of the lowest, or highest, respondents who make up this share of the arm. */
  double trimmedMean(double share, boolean lowest, int without) {
    double kept = share * (allEnrolled - enrolled[without]);
    double weight = before(values.length, without, weightBefore, ownWeightBefore);
    return (lowest
            ? lowestTotal(kept, without)
            : lowestTotal(weight, without) - lowestTotal(weight - kept, without))
        / kept;
  }

  /** The total over so much weight from the bottom, of which the last person may give a part. */
  private double lowestTotal(double weight, int without) {
    int low = 0;
    int high = values.length - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (before(middle, without, weightBefore, ownWeightBefore) <= weight) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return before(low, without, totalBefore, ownTotalBefore)
        + (weight - before(low, without, weightBefore, ownWeightBefore)) * values[low];
  }

  double mean(int without) {
    return trimmedMean(responseRate(without), true, without);
  }

  /** The arm's mean if all who are missing had this outcome. */
  double filledMean(double filling, int without) {
    double rate = responseRate(without);
    return rate * mean(without) + (1 - rate) * filling;
  }
}
