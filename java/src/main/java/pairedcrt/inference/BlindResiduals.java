package pairedcrt.inference;

import pairedcrt.job.Resources;
import pairedcrt.learner.ArmModels;
import pairedcrt.linalg.Lanes;
import pairedcrt.method.Learning;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Step 1 of the residual test (Rosenbaum 2002): e = n·(y0 − prediction), from a learner that sees
 * all clusters in one arm. The outcomes y0 are the trial's, from which the null has been taken.
 */
final class BlindResiduals {
  private final Trial blind;
  private final ArmModels model;

  /** By place in the trial, the prediction for the cluster that stands there in each lane. */
  private final double[][] predictions;

  private Assignments batch;

  /** The trial has the learner's covariates alone. */
  BlindResiduals(Trial untreated, Learning learning, double[] supplied, Resources resources) {
    blind = untreated.asOneArm();
    model = learning.blindModel(blind, supplied, resources);
    predictions = resources.workspace().take(blind.sets().clusters());
  }

  void train(Assignments newBatch) {
    batch = newBatch;
    model.train(batch);
    Sets sets = blind.sets();
    for (int set = 0; set < sets.count(); set++) {
      double[][] own = model.predict(set, 0);
      for (int slot = 0; slot < sets.size(set); slot++) {
        Lanes.copy(own[slot], predictions[sets.first(set) + slot]);
      }
    }
  }

  /** One lane's residuals, with each set's treated clusters first. */
  Residuals of(int lane) {
    Sets sets = blind.sets();
    Arrangement shown = new Arrangement(blind);
    double[] sizes = new double[sets.clusters()];
    double[] totals = new double[sets.clusters()];
    double[] values = new double[sets.clusters()];
    for (int set = 0; set < sets.count(); set++) {
      shown.assigned(set, batch, lane);
      for (int slot = 0; slot < shown.slots(); slot++) {
        int place = sets.first(set) + slot;
        sizes[place] = shown.size(slot);
        totals[place] = shown.size(slot) * shown.outcome(slot);
        values[place] = shown.size(slot) * (shown.outcome(slot) - predictions[place][lane]);
      }
    }
    return new Residuals(blind, sizes, totals, values);
  }
}
