package pairedcrt.inference;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import pairedcrt.base.Streams;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;

/**
 * Says whether the test accepts a null, with as few assignments as will settle it.
 *
 * <p>A sample settles any null whose p-value is far from α. Near α every assignment counts, but a
 * smooth statistic that was far from the observed one at a nearby null is still on the same side.
 * How far it can have moved is learnt from all that are rerun, with a wide margin.
 */
final class Verdicts implements DoublePredicate {
  /** A sample decides when the chance of one so misleading is below e^−12 (Chernoff's bound). */
  private static final double EVIDENCE = 12;

  private static final int FIRST_SAMPLE = 254;
  private static final double SLOPE_MARGIN = 2.5;

  /** With fewer draws it is as quick to rerun them all. */
  private static final int MANY_DRAWS = 2000;

  private final Rerandomizer rerandomizer;
  private final Draws draws;
  private final DoubleFunction<Function<Resources, Statistic>> statisticAt;
  private final Alternative alternative;
  private final double alpha;

  /** How near a null must be for its values to be used again. */
  private final double reach;

  private final double[] values;

  /** For each case, the null at which its value was found. */
  private final double[] foundAt;

  private final int[] open;
  private double steepest;

  /** {@code step} is a few standard errors, or 0 if the statistic can jump. */
  Verdicts(
      Rerandomizer rerandomizer,
      DoubleFunction<Function<Resources, Statistic>> statisticAt,
      Alternative alternative,
      double level,
      double step) {
    this.rerandomizer = rerandomizer;
    this.statisticAt = statisticAt;
    this.alternative = alternative;
    draws = rerandomizer.draws;
    // The margin keeps 1 − 0.9, which rounds below 0.1, from accepting a p-value of exactly 0.1.
    alpha = 1 - level + 1e-12;
    reach = draws.count < MANY_DRAWS ? 0 : step / 5;
    values = new double[draws.count];
    foundAt = new double[draws.cases()];
    Arrays.fill(foundAt, Double.NaN);
    open = new int[draws.cases()];
  }

  @Override
  public boolean test(double effect) {
    Function<Resources, Statistic> statistics = statisticAt.apply(effect);
    double bar = rerandomizer.observe(statistics, values).bar(alternative);
    IntUnaryOperator sample =
        draws.exact
            ? k -> (int) Long.remainderUnsigned(Streams.branch(0, k), draws.cases())
            : k -> k;
    for (int size = FIRST_SAMPLE;
        size * (size == FIRST_SAMPLE ? 1.5 : 4) <= draws.cases();
        size *= 4) {
      double share =
          countExtreme(statistics, effect, bar, size, sample)
              / (draws.mirrored ? 2.0 * size : size);
      if (size * (surprise(share, alpha) + surprise(1 - share, 1 - alpha)) > EVIDENCE) {
        return share > alpha;
      }
    }
    return draws.pValue(countExtreme(statistics, effect, bar, draws.cases(), k -> k)) > alpha;
  }

  private static double surprise(double share, double expected) {
    return share == 0 ? 0 : share * Math.log(share / expected);
  }

  private int countExtreme(
      Function<Resources, Statistic> statistics,
      double effect,
      double bar,
      int count,
      IntUnaryOperator cases) {
    double slope = steepest;
    int extreme = 0;
    int opened = 0;
    for (int k = 0; k < count; k++) {
      int number = cases.applyAsInt(k);
      double distance = Math.abs(effect - foundAt[number]);
      // The first few are always rerun, which keeps the slope up to date.
      if (distance == 0
          || (distance <= reach
              && k >= Workspace.FEWEST_LANES
              && leastGap(number, bar) > SLOPE_MARGIN * slope * distance)) {
        extreme += extremeOf(number, bar);
      } else {
        open[opened++] = number;
      }
    }
    rerun(statistics, effect, opened);
    if (steepest > 1.25 * slope && opened < count) {
      return countExtreme(statistics, effect, bar, count, cases);
    }
    for (int k = 0; k < opened; k++) {
      extreme += extremeOf(open[k], bar);
    }
    return extreme;
  }

  private void rerun(Function<Resources, Statistic> statistics, double effect, int opened) {
    double[] before = Vectors.tabulate(opened, k -> values[open[k]]);
    rerandomizer.evaluate(statistics, opened, k -> open[k], values);
    for (int k = 0; k < opened; k++) {
      double distance = Math.abs(effect - foundAt[open[k]]);
      double slope = Math.abs(values[open[k]] - before[k]) / distance;
      // Over a tiny distance the change is rounding.
      if (distance > 1e-6 * reach && slope > steepest && Double.isFinite(slope)) {
        steepest = slope;
      }
      foundAt[open[k]] = effect;
    }
  }

  private double leastGap(int number, double bar) {
    double gap = gap(values[number], bar);
    return draws.mirrored ? Math.min(gap, gap(values[draws.count - 1 - number], bar)) : gap;
  }

  private double gap(double value, double bar) {
    return Double.isFinite(value) ? Math.abs(alternative.extremity(value) - bar) : 0;
  }

  private int extremeOf(int number, double bar) {
    int own = alternative.extremity(values[number]) >= bar ? 1 : 0;
    return draws.mirrored && alternative.extremity(values[draws.count - 1 - number]) >= bar
        ? own + 1
        : own;
  }
}
