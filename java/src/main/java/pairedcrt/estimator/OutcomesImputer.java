package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.learner.ArmModels;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * Models each arm's outcome (section 5.3). With c the weight on an arm and p its chance, error = Σ
 * c·n·(y − f(x))/p over the arms' own clusters, and effect = Σ c·n·f(x) over all clusters and arms.
 */
final class OutcomesImputer extends ModelImputer {
  private final Sets sets;
  private final ArmModels models;
  private final SetTable table;

  /** The size and then the outcome of each slot. */
  private final double[][] observed;

  private Assignments batch;
  private double[] weights;

  OutcomesImputer(Trial trial, ArmModels models, Workspace workspace) {
    super(trial, workspace);
    sets = trial.sets();
    this.models = models;
    table =
        new SetTable(
            trial, workspace.lanes(), set -> 2 * sets.size(set), OutcomesImputer::writeObserved);
    observed = workspace.take(2 * sets.largest());
  }

  private static void writeObserved(Arrangement set, double[] out) {
    for (int slot = 0; slot < set.slots(); slot++) {
      out[2 * slot] = set.size(slot);
      out[2 * slot + 1] = set.outcome(slot);
    }
  }

  @Override
  void impute(Assignments newBatch) {
    batch = newBatch;
    models.train(batch);
    focus(sets.againstControl(1));
  }

  @Override
  void focus(double[] armWeights) {
    weights = armWeights;
    for (int set = 0; set < error.length; set++) {
      table.load(batch, set, observed);
      Lanes.fill(0, error[set]);
      Lanes.fill(0, effect[set]);
      for (int arm = 0; arm < armWeights.length; arm++) {
        if (armWeights[arm] != 0) {
          addArm(set, arm, armWeights[arm]);
        }
      }
    }
  }

  private void addArm(int set, int arm, double weight) {
    double[][] predictions = models.predict(set, arm);
    int first = sets.firstSlot(set, arm);
    int count = sets.armSize(set, arm);
    for (int slot = first; slot < first + count; slot++) {
      addError(slot, predictions[slot], weight * sets.size(set) / count, error[set]);
    }
    for (int slot = 0; slot < sets.size(set); slot++) {
      Lanes.addProduct(weight, observed[2 * slot], predictions[slot], effect[set]);
    }
  }

  private void addError(int slot, double[] prediction, double factor, double[] out) {
    Lanes.addGap(factor, observed[2 * slot], observed[2 * slot + 1], prediction, out);
  }

  @Override
  void errors(int set, double[][] out) {
    table.load(batch, set, observed);
    for (int arm = 0; arm < weights.length; arm++) {
      double[][] predictions = models.predict(set, arm);
      int first = sets.firstSlot(set, arm);
      int count = sets.armSize(set, arm);
      for (int slot = first; slot < first + count; slot++) {
        Lanes.fill(0, out[slot]);
        addError(slot, predictions[slot], weights[arm] * sets.size(set) / count, out[slot]);
      }
    }
    if (!models.hasSetIntercepts()) {
      ArmCentring.leaveOneOut(sets, set, out);
    }
  }

  @Override
  void errorWithout(int pair, int otherPair, double[] out) {
    table.load(batch, pair, observed);
    Lanes.fill(0, out);
    addError(1, models.predictWithout(pair, otherPair, 0), -2, out);
    addError(0, models.predictWithout(pair, otherPair, 1), 2, out);
  }

  @Override
  boolean isAntisymmetric() {
    return models.treatsArmsAlike();
  }

  @Override
  void describe(Results results) {
    models.describe(results);
  }
}
