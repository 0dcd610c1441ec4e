package pairedcrt.estimator;

import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** A regression with a row for each cluster, and a column for each treated arm's effect. */
abstract class TreatmentRows extends Rows {
  TreatmentRows(Trial trial, double[] magnitudes) {
    super(trial, magnitudes, 1);
  }

  /** The column of arm 1, which those of any further arms follow. */
  int treatmentColumn() {
    return 1;
  }

  /** Whether an effect for each set has been swept out of the rows. */
  boolean absorbsSets() {
    return false;
  }

  /** The column of a covariate, or −1 if the model does not use it as one. */
  int columnOf(int covariate) {
    return treatmentColumn() + trial().sets().arms() - 1 + covariate;
  }

  /** Whether exchanging the arms leaves the same columns to be dropped, if any are dependent. */
  boolean treatsArmsAlike() {
    return true;
  }
}
