package pairedcrt.outcome;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.SetCentring;

/**
 * A generalized linear model with an effect for each set of rows, and what it expects of them. It
 * is iteratively reweighted least squares, with the sets' effects absorbed by centring.
 */
final class ExpectedOutcomes {
  private static final int MOST_STEPS = 200;

  private final double[] outcomes;
  private final double[] weights;
  private final double[][] covariates;
  private final Family family;

  /** The rows of the sets whose effect is finite: those with some events, and some without. */
  private final List<int[]> fitted = new ArrayList<>();

  private final double[] linear;
  private final RowQr qr;
  private double[] slopes;

  ExpectedOutcomes(
      int[][] sets,
      double[][] covariates,
      double[] outcomes,
      double[] weights,
      Family family,
      Monitor monitor) {
    this.outcomes = outcomes;
    this.covariates = covariates;
    this.weights = weights;
    this.family = family;
    linear = new double[outcomes.length];
    qr = new RowQr(covariates.length, 1);
    for (int[] set : sets) {
      double start = family.link(meanOutcome(set));
      for (int row : set) {
        linear[row] = start;
      }
      if (Double.isFinite(start)) {
        fitted.add(set);
      }
    }
    for (int step = 0; improve() > 1e-10 * Vectors.largestMagnitude(outcomes); step++) {
      monitor.checkCancelled();
      if (step == MOST_STEPS) {
        throw new Refusal(
            "numeric",
            "The model of the individuals did not converge. Use fewer covariates, or merge rare categories.");
      }
    }
  }

  /**
   * With the {@code leading} covariates at 0. Where a set has no events, all its expectations are
   * 0. With {@code relative}, it gets them in their limiting proportions instead, which is all that
   * a ratio within the set needs.
   */
  double[] expected(int leading, boolean relative) {
    double[] centres = Arrays.stream(covariates).mapToDouble(Vectors::mean).toArray();
    return Vectors.tabulate(
        linear.length,
        row -> {
          double ofLeading = 0;
          double ofRest = 0;
          for (int j = 0; j < slopes.length; j++) {
            ofLeading += j < leading ? slopes[j] * covariates[j][row] : 0;
            ofRest += j < leading ? 0 : slopes[j] * (covariates[j][row] - centres[j]);
          }
          if (Double.isFinite(linear[row])) {
            return family.mean(linear[row] - ofLeading);
          }
          return linear[row] > 0 ? 1 : relative ? Math.exp(ofRest) : 0;
        });
  }

  /** NaN for a covariate that the sets and earlier covariates determine. */
  double slope(int covariate) {
    return qr.isKept(covariate) ? slopes[covariate] : Double.NaN;
  }

  /** The residual df of the sets that were fitted. */
  double df() {
    return fitted.stream().mapToInt(set -> set.length - 1).sum()
        - (double) IntStream.range(0, slopes.length).filter(qr::isKept).count();
  }

  /** A slope's standard error, with Pearson's dispersion. */
  double error(int covariate) {
    double squares = 0;
    for (int[] set : fitted) {
      for (int row : set) {
        double mean = family.mean(linear[row]);
        squares += weights[row] * Math.pow(outcomes[row] - mean, 2) / family.variance(mean);
      }
    }
    double[] whitened = qr.whiten(Vectors.tabulate(slopes.length, j -> j == covariate ? 1 : 0));
    return Math.sqrt(squares / df() * Vectors.dot(whitened, whitened));
  }

  private double meanOutcome(int[] members) {
    double[] own = Vectors.pick(weights, members);
    return Vectors.dot(own, Vectors.pick(outcomes, members)) / Vectors.sum(own);
  }

  /** A set's rows as weight, covariates and working response, centred, with their means. */
  private double[] centredRows(int[] members, double[] means) {
    int stride = covariates.length + 2;
    double[] rows = new double[members.length * stride];
    for (int k = 0; k < members.length; k++) {
      double mean = family.mean(linear[members[k]]);
      rows[k * stride] = weights[members[k]] * family.variance(mean);
      for (int j = 0; j < covariates.length; j++) {
        rows[k * stride + 1 + j] = covariates[j][members[k]];
      }
      rows[(k + 1) * stride - 1] =
          linear[members[k]] + (outcomes[members[k]] - mean) / family.variance(mean);
    }
    SetCentring.centre(rows, members.length, stride, means);
    return rows;
  }

  /** Takes one step, and returns the most that any expectation moved. */
  private double improve() {
    int count = covariates.length;
    double[][] means = new double[fitted.size()][count + 1];
    double[] hidden = new double[count];
    for (int set = 0; set < means.length; set++) {
      double[] rows = centredRows(fitted.get(set), means[set]);
      for (int first = 0; first < rows.length; first += count + 2) {
        for (int j = 0; j <= count; j++) {
          rows[first + 1 + j] *= Math.sqrt(rows[first]);
        }
        for (int j = 0; j < count; j++) {
          hidden[j] += rows[first] * means[set][j] * means[set][j];
        }
        qr.add(rows, first + 1);
      }
    }
    qr.finish(hidden);
    slopes = qr.coefficients(0);
    double moved = 0;
    for (int set = 0; set < means.length; set++) {
      for (int person : fitted.get(set)) {
        double next = means[set][count];
        for (int j = 0; j < count; j++) {
          next += slopes[j] * (covariates[j][person] - means[set][j]);
        }
        // Newton's step can overshoot far on the log scale, so its length is limited.
        next =
            family == Family.LINEAR
                ? next
                : Math.max(linear[person] - 3, Math.min(linear[person] + 3, next));
        moved = Math.max(moved, Math.abs(family.mean(next) - family.mean(linear[person])));
        linear[person] = next;
      }
    }
    return moved;
  }
}
