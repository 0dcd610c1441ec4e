package pairedcrt.learner;

import pairedcrt.base.Refusal;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/** Predictions that are data: covariate 0 under control, and covariate 1 under any treatment. */
public final class GivenModels implements ArmModels {
  private final SetTable[] tables = new SetTable[2];
  private final double[][] predictions;
  private Assignments batch;

  public GivenModels(Trial trial, Workspace workspace) {
    Refusal.unless(
        trial.covariates().size() == 2,
        "Given predictions are two covariates: under control, and under treatment.");
    for (int arm = 0; arm < tables.length; arm++) {
      double[] given = trial.covariates().get(arm).values();
      tables[arm] =
          new SetTable(
              trial,
              workspace.lanes(),
              trial.sets()::size,
              (set, out) -> {
                for (int slot = 0; slot < set.slots(); slot++) {
                  out[slot] = given[set.cluster(slot)];
                }
              });
    }
    predictions = workspace.take(trial.sets().largest());
  }

  @Override
  public void train(Assignments newBatch) {
    batch = newBatch;
  }

  @Override
  public double[][] predict(int set, int arm) {
    tables[Math.min(arm, 1)].load(batch, set, predictions);
    return predictions;
  }

  @Override
  public boolean treatsArmsAlike() {
    return false;
  }

  @Override
  public boolean hasSetIntercepts() {
    return false;
  }
}
