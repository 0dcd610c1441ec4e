package pairedcrt.simulation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.inference.ExactReplicates;
import pairedcrt.inference.UndetectedEffects;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.AssignmentSource;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Runs every method over assignments of one population after another, on one thread. */
final class Replicator {
  private final List<Method> methods;
  private final List<int[]> sharingFits = new ArrayList<>();
  private final Resources resources;
  private final Monitor monitor;
  private final CriticalValues critical;
  private final Assignments batch;
  private final Set<Intervals.Figure> wanted;

  /** For each method, its residual test, or none if it gives t intervals. */
  private final List<Optional<ExactReplicates>> tests = new ArrayList<>();

  private final Resources ofTests;
  private final int shifts;

  /** {@code shifts} is the sign of the effects that the replicates must also serve, or else 0. */
  Replicator(
      List<Method> methods,
      Sets sets,
      int lanes,
      CriticalValues critical,
      Set<Intervals.Figure> wanted,
      int shifts,
      Monitor monitor) {
    this.shifts = shifts;
    this.wanted = wanted;
    ofTests = new Resources(lanes, monitor.inner(), 1);
    for (Method method : methods) {
      tests.add(
          Optional.of(method)
              .filter(Method::isExact)
              .map(
                  exact ->
                      new ExactReplicates(
                          sets, exact, critical.level, critical.side, monitor.inner()))
              .filter(test -> !test.isTooFew()));
    }
    this.methods = methods;
    this.monitor = monitor;
    resources = new Resources(lanes, monitor.inner(), 1);
    this.critical = critical;
    batch = new Assignments(sets, lanes);
    methods.stream()
        .map(Method::fitKey)
        .distinct()
        .forEach(
            key ->
                sharingFits.add(
                    IntStream.range(0, methods.size())
                        .filter(k -> methods.get(k).fitKey().equals(key))
                        .toArray()));
  }

  /**
   * A tally for each method over the assignments numbered {@code from} up to {@code to}. The {@code
   * watcher} sees each batch's replicates.
   */
  Tally[] run(
      Trial population, AssignmentSource source, long from, long to, Consumer<Replicates> watcher) {
    List<Evaluation> evaluations = new ArrayList<>();
    for (int[] group : sharingFits) {
      resources.workspace().rewind();
      evaluations.add(
          Method.prepare(
              population,
              Arrays.stream(group).mapToObj(methods::get).collect(Collectors.toList()),
              resources));
    }
    Tally[] tallies = new Tally[methods.size()];
    Arrays.setAll(tallies, method -> new Tally());
    double truth = population.averageEffect();
    List<Optional<Function<Assignments, Intervals>>> exact = new ArrayList<>();
    List<Optional<UndetectedEffects>> undetected = new ArrayList<>();
    for (Optional<ExactReplicates> test : tests) {
      ofTests.workspace().rewind();
      exact.add(
          test.filter(own -> shifts == 0)
              .map(own -> Intervals.exact(own, population, wanted, ofTests)));
      undetected.add(
          test.filter(own -> shifts != 0)
              .map(own -> new UndetectedEffects(own, population, shifts, ofTests)));
    }
    for (long first = from; first < to; first += batch.lanes()) {
      int count = (int) Math.min(batch.lanes(), to - first);
      source.fill(first, count, batch);
      for (int fit = 0; fit < evaluations.size(); fit++) {
        evaluations.get(fit).run(batch);
        int[] group = sharingFits.get(fit);
        for (int k = 0; k < group.length; k++) {
          Replicates fitted =
              new Replicates(evaluations.get(fit), k, count, truth, population.roundingFloor());
          Replicates replicates =
              undetected.get(group[k]).map(own -> fitted.with(own.of(batch))).orElse(fitted);
          Intervals intervals =
              exact
                  .get(group[k])
                  .map(test -> test.apply(batch))
                  .orElseGet(() -> Intervals.of(replicates, critical));
          tallies[group[k]].add(replicates, intervals, wanted);
          watcher.accept(replicates);
        }
      }
      monitor.advance(count);
    }
    return tallies;
  }
}
