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
 *
 * <p>It tests a constant effect, or with the {@link SizeAllowance} an average one.
 */
final class ResidualTest {
  /** What a null says of the clusters' effects. */
  enum Claim {
    CONSTANT,
    AVERAGE
  }

  final Alternative alternative;
  private final Claim claim;
  final ConstantEffect nulls;
  final Reference reference;
  private final Method method;
  private final SuppliedPredictions supplied;
  private final Resources resources;
  private final double individuals;
  private final Assignments observed;
  private final boolean allPairs;
  private final Map<Double, Terms> known = new HashMap<>();
  private final Map<Double, Terms> approximate = new HashMap<>();
  private final TrainedNulls trained = new TrainedNulls();
  private final Map<Double, Terms> knownPlain = new HashMap<>();

  /** The {@code resources} have one lane, which the test uses as it likes. */
  ResidualTest(
      Trial trial,
      ConstantEffect nulls,
      Claim claim,
      Alternative alternative,
      Method method,
      Reference reference,
      SuppliedPredictions supplied,
      Resources resources) {
    this.nulls = nulls;
    this.claim = claim;
    this.alternative = alternative;
    this.method = method;
    this.reference = reference;
    this.supplied = supplied;
    this.resources = resources;
    individuals = trial.individuals();
    observed = new Assignments(trial.sets(), 1);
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
    return known.computeIfAbsent(effect, key -> allowing(effect, train(effect)));
  }

  /** The same for a search, to which an error of {@code tolerance} in the statistic is nothing. */
  Terms termsWithin(double effect, double tolerance) {
    return known.containsKey(effect) || !isSmooth()
        ? terms(effect)
        : approximate.computeIfAbsent(
            effect,
            key ->
                trained
                    .near(effect, tolerance)
                    .map(near -> allowing(effect, near))
                    .orElseGet(() -> terms(effect)));
  }

  private Residuals train(double effect) {
    Residuals found = residuals(effect, method.select(nulls.remove(effect)));
    knownPlain.put(effect, found.plain);
    trained.add(effect, found);
    return found;
  }

  private Terms allowing(double effect, Residuals found) {
    return claim == Claim.CONSTANT
        ? found.plain
        : found.allowingForSize(alternative, nulls.room(nulls.remove(effect)));
  }

  private Residuals residuals(double effect, Trial untreated) {
    if (method.learning().ignoresOrder() && nulls.rate > 0) {
      return blindResiduals(effect, untreated);
    }
    // The trial lists its treated clusters first, which a learner could make use of.
    int[] order = untreated.orderByValues();
    return blindResiduals(effect, untreated.observedIn(order))
        .restored(order, Math.signum(nulls.rate));
  }

  private Residuals blindResiduals(double effect, Trial untreated) {
    resources.workspace().rewind();
    BlindResiduals blind =
        new BlindResiduals(
            untreated,
            method.learning(),
            supplied.under(effect, untreated, method.learning()),
            resources);
    blind.train(observed);
    return blind.of(0);
  }

  /** Never less than that of a constant effect, which in pairs needs no checking. */
  double pValue(double effect) {
    Terms terms = terms(effect);
    Terms plain = knownPlain.get(effect);
    double p = reference.tail(terms, alternative).pValue();
    return allPairs || terms.equals(plain)
        ? p
        : Math.max(p, reference.tail(plain, alternative).pValue());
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
