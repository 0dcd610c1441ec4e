package pairedcrt.estimator;

import java.util.Optional;
import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.Learner;
import pairedcrt.learner.LeaveOut;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/**
 * Models each arm's outcome. With s = ±1 for the arm and p its chance, error = Σ s·n·(y − f(x))/p
 * and effect = Σ n·(ft(x) − fc(x)).
 */
final class OutcomesImputer extends ModelImputer {
  private final Trial trial;
  private final ArmRows[] rows = new ArmRows[2];
  private final LeaveOut[] models = new LeaveOut[2];
  private final SetTable table;

  /** The size and then the outcome of each slot. */
  private final double[][] observed;

  private final double[] residual;
  private final double[] part;
  private Assignments batch;

  OutcomesImputer(Trial trial, Learner learner, boolean weighted, Resources resources) {
    super(trial, resources.workspace());
    this.trial = trial;
    Workspace workspace = resources.workspace();
    for (int arm = ArmMeans.CONTROL; arm <= ArmMeans.TREATED; arm++) {
      rows[arm] = new ArmRows(trial, arm == ArmMeans.TREATED, weighted);
      models[arm] = learner.prepare(rows[arm], resources);
    }
    table =
        new SetTable(
            trial,
            workspace.lanes(),
            set -> 2 * trial.sets().size(set),
            OutcomesImputer::writeObserved);
    observed = workspace.take(2 * trial.sets().largest());
    residual = workspace.take();
    part = workspace.take();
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
    for (LeaveOut model : models) {
      model.train(batch);
    }
    for (int set = 0; set < error.length; set++) {
      table.load(batch, set, observed);
      Lanes.fill(0, error[set]);
      Lanes.fill(0, effect[set]);
      for (int arm = ArmMeans.CONTROL; arm <= ArmMeans.TREATED; arm++) {
        double[][] predictions = models[arm].predict(set)[0];
        addError(set, arm, predictions, 2 * arm - 1, error[set]);
        addPredictedTotal(set, arm, predictions, 2 * arm - 1, effect[set]);
      }
    }
  }

  private void addError(int set, int arm, double[][] predictions, int sign, double[] out) {
    int count = rows[arm].trainingRows(set);
    int firstSlot = arm == ArmMeans.TREATED ? 0 : trial.sets().treated(set);
    double factor = (double) sign * trial.sets().size(set) / count;
    for (int row = 0; row < count; row++) {
      Lanes.subtract(observed[2 * (firstSlot + row) + 1], predictions[row], residual);
      Lanes.addProduct(factor, observed[2 * (firstSlot + row)], residual, out);
    }
  }

  private void addPredictedTotal(int set, int arm, double[][] predictions, int sign, double[] out) {
    for (int slot = 0; slot < trial.sets().size(set); slot++) {
      Lanes.addProduct(sign, observed[2 * slot], predictions[rows[arm].point(set, slot)], out);
    }
  }

  @Override
  void errorWithout(int pair, int otherPair, double[] out) {
    table.load(batch, pair, observed);
    Lanes.fill(0, out);
    for (int arm = ArmMeans.CONTROL; arm <= ArmMeans.TREATED; arm++) {
      addError(pair, arm, models[arm].predictWithout(pair, otherPair)[0], 2 * arm - 1, out);
    }
  }

  @Override
  Optional<ArmMeans> armMeans() {
    ArmMeans arms = new ArmMeans(error.length);
    for (int set = 0; set < error.length; set++) {
      table.load(batch, set, observed);
      for (int arm = ArmMeans.CONTROL; arm <= ArmMeans.TREATED; arm++) {
        double[][] predictions = models[arm].predict(set)[0];
        Lanes.fill(0, part);
        addError(set, arm, predictions, 1, part);
        arms.influences[arm][set] = part[0] / trial.individuals();
        addPredictedTotal(set, arm, predictions, 1, part);
        arms.means[arm] += part[0] / trial.individuals();
      }
    }
    return Optional.of(arms);
  }

  @Override
  void describe(Results results) {
    double[] control = models[ArmMeans.CONTROL].importance();
    double[] treated = models[ArmMeans.TREATED].importance();
    results.add(
        "importance_outcomes", Vectors.tabulate(control.length, j -> control[j] + treated[j]));
  }
}
