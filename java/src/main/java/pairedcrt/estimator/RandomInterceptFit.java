package pairedcrt.estimator;

import pairedcrt.linalg.Workspace;
import pairedcrt.regression.Reml;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/** WLS-R (section 3.5): weights n, with a random intercept for each set. */
public final class RandomInterceptFit extends LinearFit {
  private final Reml reml;

  private RandomInterceptFit(OutcomeRows rows, Reml reml, Workspace workspace) {
    super(rows, reml, workspace);
    this.reml = reml;
  }

  public static RandomInterceptFit of(Trial trial, Workspace workspace) {
    OutcomeRows rows = new OutcomeRows(trial, Arrangement::size);
    return new RandomInterceptFit(rows, new Reml(rows, workspace), workspace);
  }

  /** The sum of the squared residuals over all sets, which the REML search leaves behind. */
  public double[] residualSquares() {
    return reml.residualSquares();
  }
}
