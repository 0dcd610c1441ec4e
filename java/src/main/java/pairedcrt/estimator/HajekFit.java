package pairedcrt.estimator;

import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The Hájek estimator (section 3.2), and with covariates WLS (section 5.2): weights n/p, where p is
 * the arm's chance.
 */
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
      Lanes.addScaled(armWeights[sets.arm(visited, row)] / trial().individuals(), scratch, out);
    }
  }

  @Override
  public boolean hasMeans() {
    return true;
  }

  /** The individuals' mean covariates. */
  @Override
  double[] controlPoint() {
    double[] point = new double[columns()];
    point[0] = 1;
    int column = trial().sets().arms();
    for (Covariate covariate : trial().covariates()) {
      point[column++] = trial().sizeWeightedMean(covariate.values()) - covariate.centre();
    }
    return point;
  }

  /** The sum of the pair's fitted values. */
  @Override
  public double[] imputedSums() {
    return Vectors.tabulate(
        trial().sets().count(),
        set -> {
          visit(set);
          return trial().sets().sum(set, trial().outcomes(false))
              - residual(0)[0] * unscale(0)[0]
              - residual(1)[0] * unscale(1)[0];
        });
  }
}
