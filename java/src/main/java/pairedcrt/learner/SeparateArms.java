package pairedcrt.learner;

import java.util.Arrays;
import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** A model of its own for each arm. */
final class SeparateArms implements ArmModels {
  private final Sets sets;
  private final ArmRows[] rows;
  private final LeaveOut[] models;
  private final double[][] bySlot;

  SeparateArms(Trial trial, RowLearner learner, boolean weighted, Resources resources) {
    sets = trial.sets();
    rows = new ArmRows[sets.arms()];
    models = new LeaveOut[sets.arms()];
    for (int arm = 0; arm < sets.arms(); arm++) {
      rows[arm] = new ArmRows(trial, arm, weighted);
      models[arm] = learner.prepare(rows[arm], resources);
    }
    bySlot = new double[sets.largest()][];
  }

  @Override
  public void train(Assignments batch) {
    for (LeaveOut model : models) {
      model.train(batch);
    }
  }

  @Override
  public double[][] predict(int set, int arm) {
    double[][] byPoint = models[arm].predict(set)[0];
    for (int slot = 0; slot < sets.size(set); slot++) {
      bySlot[slot] = byPoint[rows[arm].point(set, slot)];
    }
    return bySlot;
  }

  @Override
  public double[] predictWithout(int pair, int otherPair, int arm) {
    return models[arm].predictWithout(pair, otherPair)[0][0];
  }

  @Override
  public void describe(Results results) {
    double[] total = new double[models[0].importance().length];
    for (LeaveOut model : models) {
      double[] own = model.importance();
      Arrays.setAll(total, j -> total[j] + own[j]);
    }
    results.add("importance_outcomes", total);
  }
}
