package pairedcrt.outcome;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * The calibration of Wu, Frangakis, Louis and Scharfstein (2014). Individuals are regressed on an
 * intercept for each cluster and on common slopes, and the sets' differences of intercepts
 * averaged.
 */
public final class Calibration {
  private final Trial trial;
  private final int count;
  private final double[] scales;

  /** Within clusters: by covariate, its products with the covariates and then with the outcome. */
  private final double[][] products;

  private Calibration(Trial trial) {
    this.trial = trial;
    count = trial.within().hasProducts() ? trial.covariates().size() : 0;
    products = new double[count][count + 1];
    for (int set = 0; set < trial.sets().count(); set++) {
      addProducts(set, 1, products);
    }
    double people = Vectors.sum(trial.within().counts());
    scales =
        Vectors.tabulate(
            count,
            j ->
                Math.sqrt(products[j][j] / people)
                        > RowQr.TOLERANCE * trial.covariates().get(j).rootMeanSquare()
                    ? 1 / Math.sqrt(products[j][j])
                    : 0);
  }

  /**
   * For each treated arm the estimate and its jackknife error, and the covariates that had no
   * effect.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Trial trial = new TrialColumns(inputs).observed(0);
    Calibration calibration = new Calibration(trial);
    int sets = trial.sets().count();
    double[][] slopes = new double[sets + 1][];
    for (int without = 0; without <= sets; without++) {
      monitor.checkCancelled();
      slopes[without] = calibration.slopes(without);
    }
    Results results =
        new Results()
            .addIntegers(
                "unused",
                IntStream.range(0, trial.covariates().size())
                    .filter(j -> j >= calibration.count || calibration.scales[j] == 0)
                    .toArray());
    for (int arm = 1; arm < trial.sets().arms(); arm++) {
      double[][] gaps = calibration.gaps(arm);
      double[] total = Vectors.combine(gaps, Vectors.tabulate(gaps.length, set -> 1));
      IntToDoubleFunction estimate =
          without ->
              (Vectors.dot(slopes[without], total) - Vectors.dot(slopes[without], gaps[without]))
                  / (without < sets ? sets - 1 : sets);
      results
          .add("estimate", estimate.applyAsDouble(sets))
          .add("std_error", Jackknife.error(sets, estimate))
          .add("df", sets - 1);
    }
    return results;
  }

  private void addProducts(int set, double sign, double[][] out) {
    for (int i = 0; i < count; i++) {
      for (int j = 0; j < count; j++) {
        out[i][j] += sign * trial.within().covariateProduct(set, i, j);
      }
      for (int cluster = trial.sets().first(set);
          cluster < trial.sets().first(set + 1);
          cluster++) {
        out[i][count] += sign * trial.within().outcomeProducts(cluster, false)[i];
      }
    }
  }

  /** Minus the slopes, and then 1 for the outcome. A set beyond the last leaves none out. */
  private double[] slopes(int without) {
    double[][] left = Arrays.stream(products).map(double[]::clone).toArray(double[][]::new);
    if (without < trial.sets().count()) {
      addProducts(without, -1, left);
    }
    DMatrixRMaj matrix = new DMatrixRMaj(count, count);
    for (int k = 0; k < count * count; k++) {
      matrix.set(k, left[k / count][k % count] * scales[k / count] * scales[k % count]);
    }
    double[] response = Vectors.tabulate(count, j -> left[j][count] * scales[j]);
    double[] slopes = new double[count + 1];
    slopes[count] = 1;
    for (double[] axis : new SymmetricEigen(matrix).whitener()) {
      double length = Vectors.dot(axis, response);
      for (int j = 0; j < count; j++) {
        slopes[j] -= length * axis[j] * scales[j];
      }
    }
    return slopes;
  }

  /**
   * By set, the arm's mean cluster less the control's, in the covariates and the outcome; then
   * zeros.
   */
  private double[][] gaps(int arm) {
    Sets sets = trial.sets();
    double[] weights = sets.againstControl(arm);
    double[][] gaps = new double[sets.count() + 1][count + 1];
    for (int set = 0; set < sets.count(); set++) {
      for (int slot = 0; slot < sets.size(set); slot++) {
        double weight = weights[sets.arm(set, slot)] / sets.armSize(set, sets.arm(set, slot));
        for (int j = 0; j <= count; j++) {
          gaps[set][j] +=
              weight
                  * (j < count ? trial.covariates().get(j).values() : trial.outcomes(false))
                      [sets.first(set) + slot];
        }
      }
    }
    return gaps;
  }
}
