package pairedcrt.estimator;

import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/**
 * The clusters' mean outcomes on an intercept, treatment and the covariates, under some weights.
 */
final class OutcomeRows extends TreatmentRows {
  /** The weight of the cluster in a slot. */
  @FunctionalInterface
  interface Weighting {
    double of(Arrangement set, int slot);
  }

  private final Weighting weighting;
  private final Covariate[] covariates;

  OutcomeRows(Trial trial, Weighting weighting) {
    super(trial, magnitudesOf(trial.sets().arms(), trial.covariates()));
    this.weighting = weighting;
    covariates = trial.covariates().toArray(new Covariate[0]);
  }

  @Override
  public void write(Arrangement set, double[] out) {
    int next = 0;
    for (int slot = 0; slot < set.slots(); slot++) {
      out[next++] = weighting.of(set, slot);
      out[next++] = 1;
      for (int arm = 1; arm < trial().sets().arms(); arm++) {
        out[next++] = set.arm(slot) == arm ? 1 : 0;
      }
      for (Covariate covariate : covariates) {
        out[next++] = covariate.centred(set.cluster(slot));
      }
      out[next++] = set.outcome(slot);
    }
  }
}
