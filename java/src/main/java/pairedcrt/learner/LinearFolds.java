package pairedcrt.learner;

import java.util.Arrays;
import java.util.function.IntFunction;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;

/**
 * Least squares for all of an arm's folds from one fit, by the formula of {@link LinearLeaveOut}. A
 * whitened row starts with its part in its own group's intercept. The change that a fold makes is
 * linear, so its mean over a set's folds is found once, and the time is linear in the clusters.
 */
final class LinearFolds implements FoldModel {
  private final ArmFolds folds;
  private final Monitor monitor;
  private final int columns;
  private final RowQr qr;

  /** By place: the whitened point, and the fitted value there. */
  private final double[][] whitened;

  private final double[] fitted;

  LinearFolds(ArmFolds folds, Monitor monitor) {
    this.folds = folds;
    this.monitor = monitor;
    columns = folds.magnitudes.length;
    qr = new RowQr(columns, 1);
    fitted = new double[folds.y.length];
    whitened = new double[fitted.length][];
    Arrays.setAll(whitened, place -> new double[1 + columns]);
  }

  @Override
  public void predict() {
    fitAll();
    Sets sets = folds.sets;
    double[] change = new double[1 + columns];
    double[] meanChange = new double[1 + columns];
    for (int set = 0, fold = 0; set < sets.count(); set++) {
      Arrays.fill(meanChange, 0);
      int count = folds.foldsOf(set);
      double share = 0;
      for (int end = fold + count; fold < end; fold++) {
        if (!findChange(folds.from[fold], folds.to[fold], change)) {
          refit(fold);
          continue;
        }
        share += 1.0 / count;
        for (int j = 0; j <= columns; j++) {
          meanChange[j] += change[j] / count;
        }
        for (int place = folds.from[fold]; place < folds.to[fold]; place++) {
          folds.predictions[place] = fitted[place] - Vectors.dot(whitened[place], change);
        }
      }
      for (int place = sets.first(set); share > 0 && place < sets.first(set + 1); place++) {
        if (!folds.isInArm(set, place)) {
          folds.predictions[place] +=
              share * fitted[place] - Vectors.dot(whitened[place], meanChange);
        }
      }
    }
    monitor.advance(folds.count());
  }

  private void fitAll() {
    int[] training = new int[fitted.length];
    int rows = 0;
    for (int place = 0; place < fitted.length; place++) {
      training[rows] = place;
      rows += folds.weights[place] > 0 ? 1 : 0;
    }
    training = Arrays.copyOf(training, rows);
    double[][] means = folds.means(training, place -> folds.groups[place]);
    double[] row = new double[columns + 1];
    double[] slopes = {};
    if (columns > 0) {
      double weight = 0;
      for (int place : training) {
        add(folds.weights[place], centred(place, means, row));
        weight += folds.weights[place];
      }
      slopes = finish(weight);
    }
    for (int place = 0; place < fitted.length; place++) {
      double[] mean = means[folds.groups[place]];
      fitted[place] = mean[columns] + Vectors.dot(slopes, centred(place, means, row));
      whitened[place][0] = 1 / Math.sqrt(mean[columns + 1]);
      if (columns > 0) {
        System.arraycopy(qr.whiten(row), 0, whitened[place], 1, columns);
      }
    }
  }

  private double[] centred(int place, double[][] means, double[] row) {
    double[] mean = means[folds.groups[place]];
    for (int j = 0; j < columns; j++) {
      row[j] = folds.x[place][j] - mean[j];
    }
    row[columns] = folds.y[place] - mean[columns];
    return row;
  }

  private void add(double weight, double[] row) {
    double root = Math.sqrt(weight);
    for (int j = 0; j < row.length; j++) {
      row[j] *= root;
    }
    qr.add(row, 0);
  }

  private double[] finish(double weight) {
    qr.finish(Vectors.tabulate(columns, j -> weight * folds.magnitudes[j] * folds.magnitudes[j]));
    return qr.coefficients(0);
  }

  /**
   * Writes U'(I − UU')⁻¹r for the rows of some places, unless leaving them out may change the rank.
   * It takes them out one after another.
   */
  private boolean findChange(int from, int to, double[] change) {
    Arrays.fill(change, 0);
    double[][] earlier = new double[to - from][];
    for (int place = from; place < to; place++) {
      double[] point = whitened[place];
      double[] direction = to - from == 1 ? point : point.clone();
      for (int k = 0; k < place - from; k++) {
        double overlap = Vectors.dot(earlier[k], point);
        for (int j = 0; j <= columns; j++) {
          direction[j] += overlap * earlier[k][j];
        }
      }
      double weight = folds.weights[place];
      double pivot = 1 - weight * Vectors.dot(direction, point);
      if (!(pivot >= LinearLeaveOut.SAFE_PIVOT)) {
        return false;
      }
      double error = folds.y[place] - fitted[place] + Vectors.dot(point, change);
      for (int j = 0; j <= columns; j++) {
        change[j] += weight * error / pivot * direction[j];
      }
      earlier[place - from] =
          place + 1 < to ? Vectors.scaled(Math.sqrt(weight / pivot), direction) : point;
    }
    return true;
  }

  private void refit(int fold) {
    monitor.checkCancelled();
    ArmFolds.Problem problem = folds.new Problem(fold);
    Sample sample = problem.sample;
    IntFunction<double[]> row =
        k ->
            Vectors.tabulate(
                columns + 1, j -> j < columns ? sample.features[j][k] : sample.responses[0][k]);
    for (int k = 0; k < problem.rows; k++) {
      add(sample.weights[k], row.apply(k));
    }
    double[] slopes = finish(Vectors.sum(sample.weights));
    problem.record(k -> Vectors.dot(slopes, row.apply(k)));
  }
}
