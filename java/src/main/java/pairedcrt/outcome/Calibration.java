package pairedcrt.outcome;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.SymmetricEigen;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * The calibration of Wu, Frangakis, Louis and Scharfstein (2014). Individuals are regressed on an
 * intercept for each cluster and on common slopes, and the sets' differences of intercepts
 * averaged. A large set weighs as much as the pairs that its clusters would make.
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
    for (int set = 0; count > 0 && set < trial.sets().count(); set++) {
      addProducts(
          trial.within().productsOfSet(set),
          trial.sets().first(set),
          trial.sets().first(set + 1),
          1,
          products);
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
    Sets sets = trial.sets();
    double[][] slopes = new double[sets.units() + 1][];
    slopes[sets.units()] = calibration.slopes(calibration.products);
    for (int set = 0; set < sets.count(); set++) {
      for (int cluster = sets.first(set); cluster < sets.first(set) + sets.units(set); cluster++) {
        monitor.checkCancelled();
        slopes[sets.unit(set, cluster)] =
            calibration.slopes(calibration.productsWithout(set, cluster));
      }
    }
    Results results =
        new Results()
            .addIntegers(
                "unused",
                IntStream.range(0, trial.covariates().size())
                    .filter(j -> j >= calibration.count || calibration.scales[j] == 0)
                    .toArray());
    for (int arm = 1; arm < sets.arms(); arm++) {
      double[][] gaps = calibration.gaps(arm);
      IntToDoubleFunction estimate = without -> Vectors.dot(slopes[without], gaps[without]);
      Jackknife jackknife = new Jackknife(sets, arm);
      double smallShare =
          (double) IntStream.range(0, sets.count()).filter(set -> !sets.isLarge(set)).count()
              / calibration.totalWeight();
      results
          .add("estimate", estimate.applyAsDouble(sets.units()))
          .add("std_error", jackknife.error(estimate, smallShare, set -> 1))
          .add("df", jackknife.df());
    }
    return results;
  }

  /** Adds those of the clusters from one up to another, given those of their covariates. */
  private void addProducts(double[] ofCovariates, int from, int to, double sign, double[][] out) {
    for (int i = 0; i < count; i++) {
      for (int j = 0; j < count; j++) {
        out[i][j] += sign * ofCovariates[LaneCholesky.packed(Math.max(i, j), Math.min(i, j))];
      }
      for (int cluster = from; cluster < to; cluster++) {
        out[i][count] += sign * trial.within().outcomeProducts(cluster, false)[i];
      }
    }
  }

  /** Without the unit that starts at this cluster. */
  private double[][] productsWithout(int set, int cluster) {
    double[][] left = Arrays.stream(products).map(double[]::clone).toArray(double[][]::new);
    if (count > 0 && trial.sets().isLarge(set)) {
      addProducts(trial.within().productsOfCluster(cluster), cluster, cluster + 1, -1, left);
    } else if (count > 0) {
      addProducts(
          trial.within().productsOfSet(set), cluster, trial.sets().first(set + 1), -1, left);
    }
    return left;
  }

  /** Minus the slopes, and then 1 for the outcome. */
  private double[] slopes(double[][] left) {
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

  private double weight(int set) {
    return trial.sets().isLarge(set) ? (double) trial.sets().size(set) / trial.sets().arms() : 1;
  }

  private double totalWeight() {
    return Vectors.sum(Vectors.tabulate(trial.sets().count(), this::weight));
  }

  /** A cluster's covariates and outcome. */
  private double[] row(int cluster) {
    return Vectors.tabulate(
        count + 1,
        j -> (j < count ? trial.covariates().get(j).values() : trial.outcomes(false))[cluster]);
  }

  private double[] meanRow(int set, int arm) {
    int first = trial.sets().first(set) + trial.sets().firstSlot(set, arm);
    double[][] rows =
        IntStream.range(first, first + trial.sets().armSize(set, arm))
            .mapToObj(this::row)
            .toArray(double[][]::new);
    return Vectors.combine(rows, Vectors.tabulate(rows.length, k -> 1.0 / rows.length));
  }

  /**
   * The sets' mean gap in those between the arm's mean cluster and the control's: without each
   * unit, and last with all.
   */
  private double[][] gaps(int arm) {
    Sets sets = trial.sets();
    double[] signs = sets.againstControl(arm);
    double total = totalWeight();
    double[][][] means = new double[sets.count()][sets.arms()][];
    double[][] ofSets = new double[sets.count()][];
    for (int set = 0; set < sets.count(); set++) {
      for (int own = 0; own < sets.arms(); own++) {
        means[set][own] = meanRow(set, own);
      }
      ofSets[set] = Vectors.combine(means[set], signs);
    }
    double[] all =
        Vectors.combine(ofSets, Vectors.tabulate(ofSets.length, set -> weight(set) / total));
    double[][] gaps = new double[sets.units() + 1][];
    gaps[sets.units()] = all;
    for (int set = 0; set < sets.count(); set++) {
      for (int slot = 0; slot < sets.units(set); slot++) {
        int cluster = sets.first(set) + slot;
        int own = sets.arm(set, slot);
        double pull =
            sets.isLarge(set)
                ? signs[own] * weight(set) / total / (sets.armSize(set, own) - 1)
                : 1 / (total - 1);
        double[][] parts =
            sets.isLarge(set)
                ? new double[][] {all, means[set][own], row(cluster)}
                : new double[][] {all, all, ofSets[set]};
        gaps[sets.unit(set, cluster)] = Vectors.combine(parts, new double[] {1, pull, -pull});
      }
    }
    return gaps;
  }
}
