package pairedcrt.outcome;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.SetCentring;
import pairedcrt.trial.People;

/**
 * What covariates and an effect for each set predict of the individuals, without the treatment. It
 * is iteratively reweighted least squares, with the sets' effects absorbed by centring.
 */
final class ExpectedOutcomes {
  private static final int MOST_STEPS = 200;

  private final double[] outcomes;
  private final double[] weights;
  private final double[][] covariates;
  private final Family family;

  /** The people of the sets whose effect is finite: those with some events, and some without. */
  private final List<int[]> fitted = new ArrayList<>();

  private final double[] linear;
  private double[] slopes;

  private ExpectedOutcomes(
      double[][] covariates, double[] outcomes, double[] weights, Family family) {
    this.outcomes = outcomes;
    this.covariates = covariates;
    this.weights = weights;
    this.family = family;
    linear = new double[outcomes.length];
    slopes = new double[covariates.length];
  }

  /**
   * Where a set has no events, all its expectations are 0. With {@code relative}, it gets them in
   * their limiting proportions instead, which is all that a ratio within the set needs.
   */
  static double[] of(
      People people,
      double[] outcomes,
      double[] weights,
      Family family,
      boolean relative,
      Monitor monitor) {
    return of(people.bySet(), people.covariates(), outcomes, weights, family, relative, monitor);
  }

  /** The same with an effect for each of any {@code sets} of people. */
  static double[] of(
      int[][] sets,
      double[][] covariates,
      double[] outcomes,
      double[] weights,
      Family family,
      boolean relative,
      Monitor monitor) {
    ExpectedOutcomes model = new ExpectedOutcomes(covariates, outcomes, weights, family);
    int[] setOf = new int[outcomes.length];
    double[] means = Arrays.stream(sets).mapToDouble(model::meanOutcome).toArray();
    for (int set = 0; set < sets.length; set++) {
      double start = family.link(means[set]);
      for (int person : sets[set]) {
        model.linear[person] = start;
        setOf[person] = set;
      }
      if (Double.isFinite(start)) {
        model.fitted.add(sets[set]);
      }
    }
    for (int step = 0; model.improve() > 1e-10 * Vectors.largestMagnitude(model.outcomes); step++) {
      monitor.checkCancelled();
      if (step == MOST_STEPS) {
        throw new Refusal(
            "numeric",
            "The model of the individuals did not converge. Use fewer covariates, or merge rare categories.");
      }
    }
    double[] centres = Arrays.stream(model.covariates).mapToDouble(Vectors::mean).toArray();
    return Vectors.tabulate(
        weights.length,
        person -> {
          if (Double.isFinite(model.linear[person])) {
            return family.mean(model.linear[person]);
          }
          double mean = means[setOf[person]];
          return relative && mean == 0
              ? Math.exp(
                  Vectors.dot(
                      model.slopes,
                      Vectors.tabulate(
                          centres.length, j -> model.covariates[j][person] - centres[j])))
              : mean;
        });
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
    RowQr qr = new RowQr(count, 1);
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
