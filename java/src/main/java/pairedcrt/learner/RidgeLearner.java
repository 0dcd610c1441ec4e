package pairedcrt.learner;

import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** Ridge regression, refitted for each set so that scaling and penalty are chosen without it. */
public final class RidgeLearner implements RowLearner {
  @Override
  public void check(Trial trial, boolean nested) {
    int sets = trial.sets().units();
    if (nested) {
      Limits.require(
          sets,
          Limits.NESTED_RIDGE_PAIRS,
          "pairs for ridge with target \"nested\"",
          "Use \"blend\", or learner_wls().");
    }
    Limits.require(
        sets,
        Limits.RIDGE_SETS,
        (trial.sets().hasLarge() ? "clusters" : "pairs") + " for learner_ridge()",
        "Use learner_wls(), which does as well at this size.");
    if (nested && sets < 3) {
      throw new Refusal(
          "too_few", "Target \"nested\" needs at least 3 pairs. Use target \"outcomes\".");
    }
  }

  @Override
  public LeaveOut prepare(Rows rows, Resources resources) {
    // Two training rows leave the likelihood flat, and only a refit is precise enough to see that.
    boolean batched =
        resources.workspace().lanes() > 1
            && rows.trial().sets().count() > 3
            && rows.columns() <= BatchRidge.MOST_FEATURES + 1
            && rows.trial().emptyClusters() == 0;
    return batched ? new BatchRidge(rows, resources) : new RidgeRefits(rows, resources);
  }

  @Override
  public FoldModel prepare(ArmFolds folds, Resources resources) {
    return () ->
        folds.solveEach(
            resources.monitor(),
            problem -> {
              RidgeModel model =
                  new RidgeModel(
                      problem.sample,
                      IntStream.range(0, problem.rows).toArray(),
                      j -> folds.magnitudes[j]);
              problem.record(point -> model.predict(0, point));
            });
  }

  /** The differences model has two features for each covariate. */
  @Override
  public boolean takesBatches(int covariates, boolean nested) {
    return !nested && 2 * covariates <= BatchRidge.MOST_FEATURES;
  }
}
