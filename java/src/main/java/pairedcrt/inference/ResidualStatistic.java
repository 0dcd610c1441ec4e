package pairedcrt.inference;

import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/** The statistic of {@link Terms}, for batches of assignments. */
final class ResidualStatistic implements Statistic {
  private final Terms terms;
  private final SetTable table;
  private final double[][] parts;

  ResidualStatistic(Trial trial, Terms terms, Workspace workspace) {
    this.terms = terms;
    table = new SetTable(trial, workspace.lanes(), set -> 2, this::write);
    parts = workspace.take(2);
  }

  private void write(Arrangement set, double[] out) {
    double treated = 0;
    double squares = 0;
    for (int slot = 0; set.isTreated(slot); slot++) {
      double residual = terms.residuals[set.cluster(slot)];
      treated += residual;
      squares += residual * residual;
    }
    out[0] = terms.sum(set.set(), treated);
    out[1] = terms.variance(set.set(), treated, squares);
  }

  @Override
  public double[] evaluate(Assignments batch) {
    table.sum(batch, parts);
    return new Ways(parts[0], parts[1]).statistics(terms);
  }

  @Override
  public double tolerance() {
    return terms.tolerance;
  }

  @Override
  public boolean isAntisymmetric() {
    return true;
  }
}
