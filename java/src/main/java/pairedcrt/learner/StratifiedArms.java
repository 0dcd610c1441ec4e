package pairedcrt.learner;

import java.util.Arrays;
import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** A model of its own for each arm, in a trial with large sets. See {@link ArmFolds}. */
final class StratifiedArms implements ArmModels {
  private final Sets sets;
  private final ArmFolds[] folds;
  private final FoldModel[] models;

  /** By set, arm and slot. */
  private final double[][][][] predictions;

  StratifiedArms(Trial trial, RowLearner learner, boolean weighted, Resources resources) {
    sets = trial.sets();
    folds = new ArmFolds[sets.arms()];
    models = new FoldModel[sets.arms()];
    for (int arm = 0; arm < folds.length; arm++) {
      folds[arm] = new ArmFolds(trial, arm, weighted);
      models[arm] = learner.prepare(folds[arm], resources);
      resources.monitor().expect(folds[arm].count());
    }
    predictions = new double[sets.count()][][][];
    Arrays.setAll(predictions, set -> resources.workspace().take(sets.arms(), sets.size(set)));
  }

  @Override
  public void train(Assignments batch) {
    for (int lane = 0; lane < batch.active(); lane++) {
      for (int arm = 0; arm < folds.length; arm++) {
        double[] found = folds[arm].under(batch, lane).predictions;
        models[arm].predict();
        for (int set = 0; set < sets.count(); set++) {
          for (int slot = 0; slot < sets.size(set); slot++) {
            predictions[set][arm][slot][lane] = found[sets.first(set) + slot];
          }
        }
      }
    }
  }

  @Override
  public double[][] predict(int set, int arm) {
    return predictions[set][arm];
  }

  @Override
  public void describe(Results results) {
    double[][] each = Arrays.stream(models).map(FoldModel::importance).toArray(double[][]::new);
    results.add(
        "importance_outcomes", Vectors.combine(each, Vectors.tabulate(each.length, arm -> 1)));
  }
}
