package pairedcrt.estimator;

import java.util.Optional;
import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.Learner;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** The paper's IDPD estimator, with imputations from a learner that never saw the set. */
public final class LeaveOutFit implements Fit {
  private final Trial trial;
  private final Learner learner;
  private final Imputer imputer;
  private final double[] estimate;
  private int visited;

  public LeaveOutFit(
      Trial trial, Learner learner, Target target, boolean weighted, Resources resources) {
    this.trial = trial;
    this.learner = learner;
    imputer = target.imputer(trial, learner, weighted, resources);
    estimate = resources.workspace().take();
  }

  @Override
  public Trial trial() {
    return trial;
  }

  @Override
  public void solve(Assignments batch) {
    imputer.impute(batch);
    Lanes.fill(0, estimate);
    for (int set = 0; set < trial.sets().count(); set++) {
      Lanes.addScaled(1 / trial.individuals(), imputer.error[set], estimate);
      Lanes.addScaled(1 / trial.individuals(), imputer.effect[set], estimate);
    }
  }

  @Override
  public double[] estimate() {
    return estimate;
  }

  @Override
  public void visit(int set) {
    visited = set;
  }

  @Override
  public void contribution(double[] out) {
    influence(out);
    Lanes.addScaled(1 / trial.individuals(), imputer.effect[visited], out);
  }

  @Override
  public void influence(double[] out) {
    Lanes.affine(1 / trial.individuals(), imputer.error[visited], 0, out);
  }

  @Override
  public int[] droppedCovariates() {
    return learner.droppedCovariates(trial);
  }

  @Override
  public void describe(Results results) {
    imputer.describe(results);
    Sets sets = trial.sets();
    Arrangement pair = new Arrangement(trial);
    double[] seen =
        Vectors.tabulate(
            sets.count(),
            set ->
                sets.isPair(set)
                    ? pair.observed(set).differenceOfTotals() - imputer.error[set][0] / 2
                    : Double.NaN);
    results
        .add("seen", seen)
        .add("unseen", Vectors.tabulate(seen.length, set -> imputer.effect[set][0] - seen[set]));
  }

  @Override
  public Optional<ArmMeans> armMeans() {
    return imputer.armMeans();
  }
}
