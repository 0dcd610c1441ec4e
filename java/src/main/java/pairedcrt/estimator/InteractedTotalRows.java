package pairedcrt.estimator;

import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/**
 * Su and Ding's regression (Supplement A.2): totals scaled by 2M/N, on treatment, centred size and
 * covariate totals, and their interactions with treatment.
 */
final class InteractedTotalRows extends TreatmentRows {
  private final TotalCovariates totals;
  private final double meanSize;

  InteractedTotalRows(Trial trial, TotalCovariates totals) {
    super(
        trial,
        Vectors.tabulate(
            2 + 2 * totals.count(), j -> j < 2 ? 0 : totals.magnitude((j - 2) % totals.count())));
    this.totals = totals;
    meanSize = Vectors.mean(trial.sizes());
  }

  @Override
  int columnOf(int covariate) {
    return totals.indexOf(covariate) < 0 ? -1 : 2 + totals.indexOf(covariate);
  }

  @Override
  public void write(Arrangement pair, double[] out) {
    for (int slot = 0; slot < 2; slot++) {
      int first = slot * stride();
      double treated = pair.isTreated(slot) ? 1 : 0;
      out[first] = 1;
      out[first + 1] = 1;
      out[first + 2] = treated;
      for (int k = 0; k < totals.count(); k++) {
        double centred = totals.column(k)[pair.cluster(slot)] - (k == 0 ? meanSize : 0);
        out[first + 3 + k] = centred;
        out[first + 3 + totals.count() + k] = treated * centred;
      }
      out[first + 1 + columns()] = pair.size(slot) * pair.outcome(slot) / meanSize;
    }
  }

  @Override
  boolean treatsArmsAlike() {
    return false;
  }
}
