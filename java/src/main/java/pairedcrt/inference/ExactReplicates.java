package pairedcrt.inference;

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
  private final Method method;
  private final Reference reference;
  private final Alternative alternative;
  private final double level;
  private final Resources single;

  /** {@code side} is 1 or −1 for a one-sided test, and otherwise 0. */
  public ExactReplicates(Sets sets, Method method, double level, int side, Monitor monitor) {
    this.method = method;
    this.level = level;
    reference = Reference.quick(sets, monitor);
    alternative =
        side == 0 ? Alternative.TWO_SIDED : side > 0 ? Alternative.GREATER : Alternative.LESS;
    single = new Resources(1, monitor, 1);
  }

  /** Whether the design is so small that a fit would give its t interval instead. */
  public boolean isTooFew() {
    return reference.isTooFew(ResidualTest.alpha(level), alternative);
  }

  /** Prepares to say, for the active lanes of batch after batch, whether one null is rejected. */
  public Function<Assignments, boolean[]> rejections(
      Trial population, double effect, Resources resources) {
    Trial untreated = method.select(population).withTreated(1, -effect);
    BlindResiduals blind =
        new BlindResiduals(untreated, method.learning(), new double[0], resources);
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

  private boolean rejects(Terms terms) {
    return reference.tail(terms, alternative).pValue() <= ResidualTest.alpha(level);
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
