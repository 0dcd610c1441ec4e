package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.LeaveOut;
import pairedcrt.learner.RowLearner;
import pairedcrt.linalg.Lanes;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/**
 * Models a pair's sum S and difference G (section 5.3), and so predicts (S + G)/2 for the cluster
 * that it treats and (S − G)/2 for the other. For the difference of the arms, 2·seen = (nt − nc)·S
 * + (nt + nc)·G, and unseen is the same with the arms exchanged.
 */
final class DifferencesImputer extends ModelImputer {
  private static final int SUM = 0;
  private static final int DIFFERENCE = 1;
  private static final double[] AGAINST_CONTROL = {-1, 1};

  private final PairRows rows;
  private final LeaveOut model;
  private final SetTable table;

  /** Twice the observed total, then the factors of S and G as assigned, then those as exchanged. */
  private final double[][] observed;

  private double[] armWeights = AGAINST_CONTROL;
  private Assignments batch;

  DifferencesImputer(Trial trial, RowLearner learner, boolean weighted, Resources resources) {
    super(trial, resources.workspace());
    rows = PairRows.of(trial, learner, weighted);
    model = learner.prepare(rows, resources);
    table = new SetTable(trial, resources.workspace().lanes(), pair -> 5, this::writeObserved);
    observed = resources.workspace().take(5);
  }

  private void writeObserved(Arrangement pair, double[] out) {
    out[0] =
        2
            * (armWeights[1] * pair.size(0) * pair.outcome(0)
                + armWeights[0] * pair.size(1) * pair.outcome(1));
    for (int treated = 0; treated < 2; treated++) {
      out[1 + 2 * treated] =
          armWeights[1] * pair.size(treated) + armWeights[0] * pair.size(1 - treated);
      out[2 + 2 * treated] =
          armWeights[1] * pair.size(treated) - armWeights[0] * pair.size(1 - treated);
    }
  }

  @Override
  void impute(Assignments newBatch) {
    batch = newBatch;
    model.train(batch);
    focus(AGAINST_CONTROL);
  }

  @Override
  void focus(double[] newWeights) {
    armWeights = newWeights;
    for (int pair = 0; pair < error.length; pair++) {
      double[][][] predictions = model.predict(pair);
      writeError(pair, predictions, error[pair]);
      Lanes.subtract(observed[0], error[pair], effect[pair]);
      Lanes.addProduct(observed[3], predictions[SUM][1], effect[pair]);
      Lanes.addProduct(observed[4], predictions[DIFFERENCE][1], effect[pair]);
      Lanes.affine(0.5, effect[pair], 0, effect[pair]);
    }
  }

  private void writeError(int pair, double[][][] predictions, double[] out) {
    table.load(batch, pair, observed);
    Lanes.lessProduct(observed[0], observed[1], predictions[SUM][0], out);
    Lanes.subtractProduct(observed[2], predictions[DIFFERENCE][0], out);
  }

  @Override
  void errorWithout(int pair, int otherPair, double[] out) {
    writeError(pair, model.predictWithout(pair, otherPair), out);
  }

  /** Exchanging the arms exchanges each covariate's two columns. */
  @Override
  boolean isAntisymmetric() {
    return model.ignoredColumnOrder();
  }

  @Override
  void describe(Results results) {
    results.add("importance_differences", rows.byCovariate(model.importance()));
  }
}
