package pairedcrt.inference;

import java.util.Optional;
import java.util.function.Function;
import pairedcrt.base.Inputs;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.method.Method;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** The residual test of a method under the assignments of simulated populations. For one thread. */
public final class ExactReplicates {
  /** In standard deviations, how far from the approximate critical value a sum needs no count. */
  private static final double CLEAR = 0.5;

  private final Method method;
  private final Reference reference;
  final Alternative alternative;
  private final double level;
  private final Resources single;
  private final double alpha;
  private final Optional<Moments> moments;

  /** {@code side} is 1 or −1 for a one-sided test, and otherwise 0. */
  public ExactReplicates(Sets sets, Method method, double level, int side, Monitor monitor) {
    this.method = method;
    this.level = level;
    reference = Reference.quick(sets, monitor);
    alternative =
        side == 0 ? Alternative.TWO_SIDED : side > 0 ? Alternative.GREATER : Alternative.LESS;
    alpha = ResidualTest.alpha(level);
    moments =
        Moments.suit(sets, reference) && alpha < 0.11
            ? Optional.of(new Moments(alpha, alternative))
            : Optional.empty();
    single = new Resources(1, monitor, 1);
  }

  /** Whether the design is so small that a fit would give its t interval instead. */
  public boolean isTooFew() {
    return reference.isTooFew(alpha, alternative);
  }

  /** Prepares to say, for the active lanes of batch after batch, whether one null is rejected. */
  public Function<Assignments, boolean[]> rejections(
      Trial population, double effect, Resources resources) {
    BlindResiduals blind = blind(population, effect, resources);
    return batch -> {
      blind.train(batch);
      boolean[] rejected = new boolean[batch.active()];
      for (int lane = 0; lane < rejected.length; lane++) {
        Residuals residuals = blind.of(lane);
        rejected[lane] =
            rejects(residuals.plain)
                && rejects(residuals.allowingForSize(alternative, Double.POSITIVE_INFINITY));
      }
      return rejected;
    };
  }

  BlindResiduals blind(Trial population, double effect, Resources resources) {
    Trial untreated = method.select(population).withTreated(1, -effect);
    return new BlindResiduals(untreated, method.learning(), new double[0], resources);
  }

  private Optional<Moments.Bar> trustedBar(Terms terms) {
    return moments.map(own -> own.bar(terms)).filter(bar -> !bar.isDominated);
  }

  boolean rejects(Terms terms) {
    double beyond =
        trustedBar(terms)
            .map(bar -> alternative.extremity(terms.observedSum) / bar.deviation - bar.multiple)
            .orElse(0.0);
    if (Math.abs(beyond) > CLEAR) {
      return beyond > 0;
    }
    return reference.tail(terms, alternative).pValue() <= alpha;
  }

  /** As {@link Tail#critical}, but approximate where counting is slow. */
  double critical(Terms terms) {
    return trustedBar(terms)
        .map(bar -> bar.critical)
        .orElseGet(() -> reference.tail(terms, alternative).critical(alpha));
  }

  /** The width of the interval that one lane's assignment would give; 0 if it is empty. */
  public double width(Trial population, Assignments batch, int lane) {
    Trial trial = population.observedUnder(batch, lane);
    ResidualTest test =
        new ResidualTest(
            trial,
            ConstantEffect.of(trial, NullScale.DIFFERENCE),
            ResidualTest.Claim.AVERAGE,
            alternative,
            method,
            reference,
            new SuppliedPredictions(new Inputs(), 0),
            single);
    ExactInterval interval = new ExactInterval(test, level);
    return interval.status == ExactInterval.Status.FOUND ? interval.high - interval.low : 0;
  }
}
