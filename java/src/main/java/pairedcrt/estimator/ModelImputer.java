package pairedcrt.estimator;

import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Trial;

/** An imputer with models of its own, which can also be asked to leave a second pair out. */
abstract class ModelImputer extends Imputer {
  ModelImputer(Trial trial, Workspace workspace) {
    super(trial, workspace);
  }

  /** After {@link #impute}, a pair's error under models that saw neither it nor the other pair. */
  abstract void errorWithout(int pair, int otherPair, double[] out);
}
