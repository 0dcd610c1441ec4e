package pairedcrt.method;

/** The analyses for which a variance is defined. */
enum Scope {
  ANY(true, true),
  PAIRS(false, true),
  UNADJUSTED(true, false),
  UNADJUSTED_PAIRS(false, false);

  private final boolean largerSets;
  private final boolean covariates;

  Scope(boolean largerSets, boolean covariates) {
    this.largerSets = largerSets;
    this.covariates = covariates;
  }

  boolean covers(boolean hasLargerSets, boolean hasCovariates) {
    return (largerSets || !hasLargerSets) && (covariates || !hasCovariates);
  }
}
