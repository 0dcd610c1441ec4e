package pairedcrt.estimator;

import pairedcrt.linalg.Vectors;
import pairedcrt.regression.SetCentring;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/** The size-weighted regression with set effects, absorbed by centring each set's rows. */
final class WithinSetRows extends TreatmentRows {
  private final OutcomeRows uncentred;
  private final double[] points;
  private final double[] means;

  WithinSetRows(Trial trial) {
    super(trial, magnitudes(trial));
    uncentred = new OutcomeRows(trial, Arrangement::size);
    points = uncentred.newBuffer();
    means = new double[uncentred.stride()];
  }

  private static double[] magnitudes(Trial trial) {
    int effects = trial.sets().arms() - 1;
    return Vectors.tabulate(
        effects + trial.covariates().size(),
        j -> j < effects ? 0 : trial.covariates().get(j - effects).rootMeanSquare());
  }

  @Override
  int treatmentColumn() {
    return 0;
  }

  @Override
  boolean absorbsSets() {
    return true;
  }

  @Override
  public void write(Arrangement set, double[] out) {
    uncentred.write(set, points);
    SetCentring.centre(points, set.slots(), uncentred.stride(), means);
    for (int slot = 0; slot < set.slots(); slot++) {
      out[slot * stride()] = set.size(slot);
      System.arraycopy(
          points, slot * uncentred.stride() + 2, out, slot * stride() + 1, stride() - 1);
    }
  }
}
