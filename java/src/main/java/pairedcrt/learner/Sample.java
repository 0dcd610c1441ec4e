package pairedcrt.learner;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Covariate;

/** A regression problem under one assignment, as plain columns over the points of all sets. */
public final class Sample {
  final int[] firstPoint;
  final int[] setOfPoint;

  /** 0 for a point that is only predicted. */
  final double[] weights;

  /** Without the intercept. */
  final double[][] features;

  /** For each feature, the gap within which two of its values count as one. */
  final double[] ties;

  final double[][] responses;

  public Sample(Rows rows, Assignments batch, int lane) {
    int sets = rows.trial().sets().count();
    firstPoint = new int[sets + 1];
    for (int set = 0; set < sets; set++) {
      firstPoint[set + 1] = firstPoint[set] + rows.points(set);
    }
    int count = firstPoint[sets];
    setOfPoint = new int[count];
    weights = new double[count];
    features = new double[rows.columns() - 1][count];
    responses = new double[rows.responses()][count];
    Arrangement arrangement = new Arrangement(rows.trial());
    double[] values = rows.newBuffer();
    for (int set = 0; set < sets; set++) {
      rows.write(arrangement.assigned(set, batch, lane), values);
      for (int k = 0; k < rows.points(set); k++) {
        int point = firstPoint[set] + k;
        int offset = k * rows.stride();
        setOfPoint[point] = set;
        weights[point] = k < rows.trainingRows(set) ? values[offset] : 0;
        for (int j = 0; j < features.length; j++) {
          features[j][point] = values[offset + 2 + j];
        }
        for (int j = 0; j < responses.length; j++) {
          responses[j][point] = values[offset + 1 + rows.columns() + j];
        }
      }
    }
    ties =
        Vectors.tabulate(
            features.length,
            j ->
                Covariate.ROUNDING
                    * (Vectors.largestMagnitude(features[j]) + rows.magnitude(j + 1)));
  }

  /**
   * Points that each stand alone, of which those with weight 0 are only predicted.
   *
   * @param magnitudes for each feature, the typical size of what centring took out of it
   */
  Sample(double[] weights, double[][] features, double[] response, double[] magnitudes) {
    this.weights = weights;
    this.features = features;
    responses = new double[][] {response};
    firstPoint = IntStream.rangeClosed(0, weights.length).toArray();
    setOfPoint = Arrays.copyOf(firstPoint, weights.length);
    ties = Vectors.scaled(Covariate.ROUNDING, magnitudes);
  }

  int points() {
    return weights.length;
  }

  int sets() {
    return firstPoint.length - 1;
  }

  /** The training points of the sets that are {@code included}. */
  int[] trainingPoints(IntPredicate included) {
    return IntStream.range(0, points())
        .filter(point -> weights[point] > 0 && included.test(setOfPoint[point]))
        .toArray();
  }

  /**
   * Adds the columns, with names that start with {@code prefix}, for a model outside the engine.
   */
  public void export(String prefix, Results results) {
    results.addIntegers(prefix + "set", setOfPoint).add(prefix + "weight", weights);
    results.add(prefix + "x", Arrays.stream(features).flatMapToDouble(Arrays::stream).toArray());
    results.add(prefix + "y", Arrays.stream(responses).flatMapToDouble(Arrays::stream).toArray());
  }
}
