package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.Learner;
import pairedcrt.learner.LeaveOut;
import pairedcrt.linalg.Lanes;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/**
 * Models a pair's sum S and difference G. Then 2·seen = (nt − nc)·S + (nt + nc)·G, and unseen is
 * the same with the arms exchanged.
 */
final class DifferencesImputer extends ModelImputer {
  private static final int SUM = 0;
  private static final int DIFFERENCE = 1;

  private final PairRows rows;
  private final LeaveOut model;
  private final SetTable table;

  /** nt − nc, nt + nc and 2v. */
  private final double[][] observed;

  private Assignments batch;

  DifferencesImputer(Trial trial, Learner learner, boolean weighted, Resources resources) {
    super(trial, resources.workspace());
    rows = PairRows.of(trial, learner, weighted);
    model = learner.prepare(rows, resources);
    table =
        new SetTable(
            trial, resources.workspace().lanes(), pair -> 3, DifferencesImputer::writeObserved);
    observed = resources.workspace().take(3);
  }

  private static void writeObserved(Arrangement pair, double[] out) {
    out[0] = pair.size(0) - pair.size(1);
    out[1] = pair.size(0) + pair.size(1);
    out[2] = 2 * pair.differenceOfTotals();
  }

  @Override
  void impute(Assignments newBatch) {
    batch = newBatch;
    model.train(batch);
    for (int pair = 0; pair < error.length; pair++) {
      double[][][] predictions = model.predict(pair);
      writeError(pair, predictions, error[pair]);
      Lanes.subtract(observed[2], error[pair], effect[pair]);
      Lanes.subtractProduct(observed[0], predictions[SUM][1], effect[pair]);
      Lanes.addProduct(observed[1], predictions[DIFFERENCE][1], effect[pair]);
      Lanes.affine(0.5, effect[pair], 0, effect[pair]);
    }
  }

  private void writeError(int pair, double[][][] predictions, double[] out) {
    table.load(batch, pair, observed);
    Lanes.copy(observed[2], out);
    Lanes.subtractProduct(observed[0], predictions[SUM][0], out);
    Lanes.subtractProduct(observed[1], predictions[DIFFERENCE][0], out);
  }

  @Override
  void errorWithout(int pair, int otherPair, double[] out) {
    writeError(pair, model.predictWithout(pair, otherPair), out);
  }

  @Override
  void describe(Results results) {
    results.add("importance_differences", rows.byCovariate(model.importance()));
  }
}
