package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.Learner;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The IDPD estimator (sections 4.1 and 4.2), with imputations from a learner that never saw the
 * set.
 */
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
    addUp();
  }

  @Override
  public boolean hasMeans() {
    return true;
  }

  @Override
  public void focus(double[] armWeights) {
    imputer.focus(armWeights);
    addUp();
  }

  private void addUp() {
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
  public void influences(double[][] out) {
    imputer.errors(visited, out);
    for (int slot = 0; slot < trial.sets().size(visited); slot++) {
      Lanes.affine(1 / trial.individuals(), out[slot], 0, out[slot]);
    }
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
  public boolean isAntisymmetric() {
    return imputer.isAntisymmetric();
  }

  /**
   * With P the sum of a cluster's two predictions, A is the mean of Pt and Pc. The imputation is
   * nt·Pt − nc·Pc, and the effect for the sum of the arms is nt·Pt + nc·Pc.
   */
  @Override
  public double[] imputedSums() {
    Arrangement pair = new Arrangement(trial);
    double[] imputations =
        Vectors.tabulate(
            trial.sets().count(),
            set ->
                2 * pair.observed(set).differenceOfTotals()
                    - imputer.error[set][0]
                    - imputer.effect[set][0]);
    imputer.focus(new double[] {1, 1});
    return Vectors.tabulate(
        imputations.length,
        set -> {
          double total = imputer.effect[set][0];
          pair.observed(set);
          return ((total + imputations[set]) / pair.size(0)
                  + (total - imputations[set]) / pair.size(1))
              / 4;
        });
  }
}
