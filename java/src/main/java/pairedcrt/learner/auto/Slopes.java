package pairedcrt.learner.auto;

/** Slopes on the standardized covariates, and where they came from. */
final class Slopes {
  final double[] values;

  /** The weight behind them of no adjustment at all. */
  final double unadjusted;

  /** The weight behind them of a regression of individuals. */
  final double individuals;

  Slopes(double[] values, double unadjusted, double individuals) {
    this.values = values;
    this.unadjusted = unadjusted;
    this.individuals = individuals;
  }
}
