package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/**
 * Imputes every set from the others.
 *
 * <p>The estimate is Σ(error + effect)/N. For a pair, error = 2(v − seen) and effect = seen +
 * unseen; in this form the same statement holds for larger sets.
 */
public abstract class Imputer {
  final double[][] error;
  final double[][] effect;

  Imputer(Trial trial, Workspace workspace) {
    error = workspace.take(trial.sets().count());
    effect = workspace.take(trial.sets().count());
  }

  /** Trains, and fills {@link #error} and {@link #effect} for arm 1 less the control. */
  abstract void impute(Assignments batch);

  /** After {@link #impute} on one lane, fills them for other weights on the arms' means. */
  abstract void focus(double[] armWeights);

  /** A large set's error by slot, under the latest weights on the arms. */
  void errors(int set, double[][] out) {
    throw new UnsupportedOperationException();
  }

  abstract boolean isAntisymmetric();

  abstract void describe(Results results);
}
