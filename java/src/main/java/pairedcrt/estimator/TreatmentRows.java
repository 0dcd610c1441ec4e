package pairedcrt.estimator;

import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** A regression with a row for each cluster, whose treatment coefficient is the estimate. */
abstract class TreatmentRows extends Rows {
  TreatmentRows(Trial trial, double[] magnitudes) {
    super(trial, magnitudes, 1);
  }

  int treatmentColumn() {
    return 1;
  }

  /** Whether an effect for each set has been swept out of the rows. */
  boolean absorbsSets() {
    return false;
  }

  /** The column of a covariate, or −1 if the model does not use it as one. */
  int columnOf(int covariate) {
    return treatmentColumn() + 1 + covariate;
  }
}
