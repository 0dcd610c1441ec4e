package pairedcrt.inference;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import pairedcrt.base.Options;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Workspace;
import pairedcrt.method.Batching;
import pairedcrt.method.Method;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Computes a statistic under the draws, on as many threads as the heap can hold. */
final class Rerandomizer {
  final Draws draws;
  private final Sets sets;
  private final int lanes;
  private final int threads;
  private final Monitor monitor;

  Rerandomizer(Trial trial, List<Method> methods, Draws draws, Options options, Monitor monitor) {
    this.draws = draws;
    this.monitor = monitor;
    sets = trial.sets();
    Batching batching = new Batching(trial, methods, draws.count);
    lanes = batching.lanes();
    threads = batching.threads(Parallel.threads(options));
  }

  NullDistribution run(Function<Resources, Statistic> statistics) {
    NullDistribution distribution = observe(statistics, new double[draws.count]);
    evaluate(statistics, draws.cases(), k -> k, distribution.values());
    return distribution;
  }

  /** The observed value, beside other {@code values} that the caller will fill. */
  NullDistribution observe(Function<Resources, Statistic> statistics, double[] values) {
    // The observed value takes the same path as the others, so that it ties with itself.
    int few = Math.min(lanes, Workspace.FEWEST_LANES);
    Statistic statistic = statistics.apply(new Resources(few, monitor.inner(), 1));
    double observed = statistic.evaluate(new Assignments(sets, few))[0];
    return new NullDistribution(observed, statistic.tolerance(), values, draws);
  }

  /** Writes the values of {@code count} cases, and of their mirror images, under their numbers. */
  void evaluate(
      Function<Resources, Statistic> statistics,
      int count,
      IntUnaryOperator cases,
      double[] values) {
    if (count == 0) {
      return;
    }
    Parallel.forEach(
        (count + lanes - 1) / lanes,
        threads,
        monitor,
        () -> {
          Statistic statistic = statistics.apply(new Resources(lanes, monitor.inner(), 1));
          Assignments batch = new Assignments(sets, lanes);
          return task -> {
            long[] numbers = new long[Math.min(lanes, count - task * lanes)];
            Arrays.setAll(numbers, lane -> cases.applyAsInt(task * lanes + lane));
            draws.source.fill(numbers, batch);
            double[] own = statistic.evaluate(batch);
            store(numbers, 1, own, values);
            if (draws.mirrored) {
              Arrays.setAll(numbers, lane -> draws.count - 1 - numbers[lane]);
              if (statistic.isAntisymmetric()) {
                store(numbers, -1, own, values);
              } else {
                draws.source.fill(numbers, batch);
                store(numbers, 1, statistic.evaluate(batch), values);
              }
            }
            monitor.advance(numbers.length);
          };
        });
  }

  private static void store(long[] numbers, double sign, double[] lanes, double[] values) {
    for (int lane = 0; lane < numbers.length; lane++) {
      values[(int) numbers[lane]] = sign * lanes[lane];
    }
  }
}
