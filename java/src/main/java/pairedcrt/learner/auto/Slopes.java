package pairedcrt.learner.auto;

import pairedcrt.linalg.Vectors;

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

  /** With a share of each slope kept, and the rest of the weight given to no adjustment. */
  Slopes shrunk(double kept) {
    return new Slopes(
        Vectors.scaled(kept, values), 1 - kept * (1 - unadjusted), kept * individuals);
  }
}
