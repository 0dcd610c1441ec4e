package pairedcrt.inference;

import java.util.function.Supplier;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.method.Learning;
import pairedcrt.trial.Trial;

/**
 * A custom learner's predictions under each null that the residual test has asked about.
 *
 * <p>The engine cannot call the learner. So the work stops at the first null that is not among the
 * {@code known_nulls} and their {@code known_predictions}, and is started afresh once that one is.
 */
final class SuppliedPredictions {
  /** Stops the work to pose a problem. */
  private static final class Wanted extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private final transient Results problem;

    Wanted(Results problem) {
      this.problem = problem;
    }
  }

  private final Inputs inputs;
  private final int outcome;

  /** {@code outcome} counts through all of the work's trials. */
  SuppliedPredictions(Inputs inputs, int outcome) {
    this.inputs = inputs;
    this.outcome = outcome;
  }

  /** The work's results, or else the problem that it has {@code wanted}. */
  static Results orProblem(Supplier<Results> work) {
    try {
      return work.get();
    } catch (Wanted wanted) {
      return wanted.problem;
    }
  }

  double[] under(double effect, Trial untreated, Learning learning) {
    if (!learning.isSupplied()) {
      return new double[0];
    }
    double[] known = inputs.numbers("known_nulls");
    for (int k = 0; k < known.length; k += 2) {
      if (known[k] == outcome && known[k + 1] == effect) {
        return inputs.part(k / 2).numbers("known_predictions");
      }
    }
    throw new Wanted(
        learning.pose(
            untreated.asOneArm(),
            inputs.integer("first_fold", 0),
            new Results().add("wanted", outcome, effect)));
  }
}
