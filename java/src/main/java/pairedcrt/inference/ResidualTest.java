package pairedcrt.inference;

import java.util.HashMap;
import java.util.Map;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.method.Method;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/**
 * The residual test of one observed outcome, under any null. The learner never sees the assignment,
 * so one training serves all assignments, and the test is exact for any learner.
 */
final class ResidualTest {
  final ConstantEffect nulls;
  final Reference reference;
  private final Method method;
  private final SuppliedPredictions supplied;
  private final Resources resources;
  private final double individuals;
  private final boolean allPairs;
  private final Map<Double, Terms> known = new HashMap<>();

  /** The {@code resources} have one lane, which the test uses as it likes. */
  ResidualTest(
      Trial trial,
      ConstantEffect nulls,
      Method method,
      Reference reference,
      SuppliedPredictions supplied,
      Resources resources) {
    this.nulls = nulls;
    this.method = method;
    this.reference = reference;
    this.supplied = supplied;
    this.resources = resources;
    individuals = trial.individuals();
    allPairs = trial.sets().allPairs();
    if (!method.usesLearner()) {
      throw new Refusal(
          "method",
          "The residual test needs a learner. Use estimator \"auto\" or \"loo\", or another statistic.");
    }
    Refusal.unless(trial.sets().arms() == 2, "The residual test compares two arms at a time.");
  }

  /** The margin keeps 1 − 0.9, which rounds below 0.1, from accepting a p-value of exactly 0.1. */
  static double alpha(double level) {
    return 1 - level + 1e-12;
  }

  /** The statistic is positive where the effect seems to be above the null. */
  Terms terms(double effect) {
    return known.computeIfAbsent(effect, this::train);
  }

  private Terms train(double effect) {
    Trial untreated = method.select(nulls.remove(effect));
    // The trial lists its treated clusters first, which a learner could make use of.
    int[] order = untreated.orderByValues();
    Trial shuffled = untreated.observedIn(order);
    resources.workspace().rewind();
    BlindResiduals blind =
        new BlindResiduals(
            shuffled,
            method.learning(),
            supplied.under(effect, shuffled, method.learning()),
            resources);
    blind.train(new Assignments(shuffled.sets(), 1));
    double[] found = blind.of(0);
    double[] residuals = new double[order.length];
    for (int k = 0; k < order.length; k++) {
      residuals[order[k]] = Math.signum(nulls.rate) * found[k];
    }
    return new Terms(untreated, residuals);
  }

  double pValue(double effect, Alternative alternative) {
    return reference.tail(terms(effect), alternative).pValue();
  }

  /** About how fast the statistic's sum falls as the null rises. */
  double rate() {
    return Math.abs(nulls.rate) * individuals;
  }

  /** Whether the residuals are known to move smoothly with the null, and cheaply. */
  boolean isSmooth() {
    return method.isSmooth() && !method.learning().isSupplied();
  }

  /**
   * Whether the p-value may well rise again beyond an end, and is cheap to try there. That takes
   * few assignments, under which V differs.
   */
  boolean isRagged() {
    return !allPairs && reference.complete && reference.count <= 4096 && isSmooth();
  }
}
