package pairedcrt.inference;

import java.util.List;
import java.util.function.Function;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.job.Resources;
import pairedcrt.method.Batching;
import pairedcrt.method.Method;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.AssignmentSource;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.RandomAssignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Computes a statistic under all assignments, or under one fixed sample of them. */
final class Rerandomizer {
  private static final int DEFAULT_DRAWS = 10_000;

  private final Sets sets;
  private final boolean exact;
  private final int draws;
  private final AssignmentSource source;
  private final int lanes;
  private final int threads;
  private final Monitor monitor;

  Rerandomizer(Trial trial, List<Method> methods, Options options, Monitor monitor) {
    this.monitor = monitor;
    sets = trial.sets();
    exact = !options.has("draws") && AllAssignments.canList(sets);
    draws =
        exact
            ? new AllAssignments(sets).count()
            : options.count("draws", DEFAULT_DRAWS, 1, Limits.DRAWS);
    source = exact ? new AllAssignments(sets) : new RandomAssignments(sets, options.seed());
    Batching batching = new Batching(trial, methods, draws);
    lanes = batching.lanes();
    threads = batching.threads(Parallel.threads(options));
  }

  int draws() {
    return draws;
  }

  NullDistribution run(Function<Resources, Statistic> statistics) {
    // The observed value takes the same path as the others, so that it ties with itself.
    Statistic first = statistics.apply(new Resources(lanes, monitor.inner(), 1));
    double observed = first.evaluate(new Assignments(sets, lanes))[0];
    double[] values = new double[draws];
    Parallel.forEach(
        (draws + lanes - 1) / lanes,
        threads,
        monitor,
        () -> {
          Statistic statistic = statistics.apply(new Resources(lanes, monitor.inner(), 1));
          Assignments batch = new Assignments(sets, lanes);
          return task -> {
            int count = Math.min(lanes, draws - task * lanes);
            source.fill((long) task * lanes, count, batch);
            System.arraycopy(statistic.evaluate(batch), 0, values, task * lanes, count);
            monitor.advance(count);
          };
        });
    return new NullDistribution(observed, first.tolerance(), values, exact);
  }

  void describe(Results results) {
    results.add("draws", draws).add("exact", exact ? 1 : 0);
  }
}
