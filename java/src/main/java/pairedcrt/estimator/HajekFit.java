package pairedcrt.estimator;

import java.util.Optional;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** The Hájek estimator, and with covariates WLS: weights n/p, where p is the arm's chance. */
public final class HajekFit extends LinearFit {
  public HajekFit(Trial trial, Workspace workspace) {
    super(new OutcomeRows(trial, (set, slot) -> set.size(slot) / set.chance(slot)), workspace);
  }

  /** The framework's form, with the regression's own predictions as the imputations. */
  @Override
  public void contribution(double[] out) {
    Sets sets = trial().sets();
    Lanes.affine(sets.sum(visited, trial().sizes()) / trial().individuals(), estimate(), 0, out);
    for (int row = 0; row < rows(); row++) {
      Lanes.divide(residual(row), unscale(row), scratch);
      Lanes.addScaled((row < sets.treated(visited) ? 1 : -1) / trial().individuals(), scratch, out);
    }
  }

  /** The regression's predictions at the individuals' mean covariates. */
  @Override
  public Optional<ArmMeans> armMeans() {
    ArmMeans arms = new ArmMeans(trial().sets().count());
    int lanes = scratch.length;
    double[][] place = new double[columns()][lanes];
    double[][] whitened = new double[columns()][lanes];
    double[][] contrast = new double[columns()][lanes];
    place[0][0] = 1;
    for (int j = 2; j < columns(); j++) {
      Covariate covariate = trial().covariates().get(j - 2);
      place[j][0] = trial().sizeWeightedMean(covariate.values()) - covariate.centre();
    }
    for (int arm = ArmMeans.CONTROL; arm <= ArmMeans.TREATED; arm++) {
      place[1][0] = arm;
      Lanes.dot(place, coefficients, columns(), scratch);
      arms.means[arm] = scratch[0];
      cholesky().whiten(place, whitened);
      cholesky().unwhiten(whitened, contrast);
      for (int set = 0; set < trial().sets().count(); set++) {
        visit(set);
        for (int row = 0; row < rows(); row++) {
          Lanes.dot(points.x(row), contrast, columns(), scratch);
          arms.influences[arm][set] += scratch[0] * residual(row)[0];
        }
      }
    }
    return Optional.of(arms);
  }
}
