package pairedcrt;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import pairedcrt.base.Inputs;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** Seeded trials with uneven sizes and uneven effects. */
public final class Trials {
  private Trials() {}

  public static Trial pairs(long seed, int count) {
    return random(seed, Sets.pairs(count));
  }

  /** Pairs, triples of both kinds, a set of four, and a set too large to tabulate. */
  public static Trial mixed(long seed) {
    return random(
        seed, new Sets(new int[] {2, 2, 2, 2, 3, 3, 4, 5}, new int[] {1, 1, 1, 1, 1, 2, 2, 1}));
  }

  /** Large strata of 2 + 3 and 2 + 2 clusters, a pair and a triple. */
  public static Trial strata(long seed) {
    return random(seed, new Sets(new int[] {5, 2, 4, 3}, new int[] {2, 1, 2, 2}).asStrata());
  }

  /** Covariates: 0 size; 1 and 2 continuous; 3 shared in a set; 4 a rare dummy; 5 twice 1. */
  public static Trial random(long seed, Sets sets) {
    Random random = new Random(seed);
    int count = sets.clusters();
    double[] sizes = Vectors.tabulate(count, k -> 5 + random.nextInt(100));
    double[] first = Vectors.tabulate(count, k -> random.nextGaussian());
    double[] second = Vectors.tabulate(count, k -> random.nextDouble());
    double[] shared = new double[count];
    for (int set = 0; set < sets.count(); set++) {
      Arrays.fill(shared, sets.first(set), sets.first(set) + sets.size(set), random.nextGaussian());
    }
    double[] rare = Vectors.tabulate(count, k -> k == 0 || k == 3 ? 1 : 0);
    double[] control = Vectors.tabulate(count, k -> first[k] + shared[k] + random.nextGaussian());
    return new Trial(
        sets,
        sizes,
        Stream.of(sizes, first, second, shared, rare, Vectors.scaled(2, first))
            .map(Covariate::new)
            .collect(Collectors.toList()),
        control,
        Vectors.tabulate(count, k -> control[k] + sizes[k] / 50 + second[k]));
  }

  /** What one lane's assignment would show, as an observed trial. */
  public static Trial observe(Trial trial, Assignments batch, int lane) {
    int count = trial.sets().clusters();
    int[] set = new int[count];
    int[] treated = new int[count];
    for (int index = 0; index < trial.sets().count(); index++) {
      for (int position = 0; position < trial.sets().size(index); position++) {
        set[trial.sets().first(index) + position] = index;
        treated[trial.sets().first(index) + position] =
            batch.isTreated(index, position, lane) ? 1 : 0;
      }
    }
    double[] outcome = Vectors.tabulate(count, k -> trial.outcomes(treated[k] == 1)[k]);
    double[] covariates =
        trial.covariates().stream().flatMapToDouble(x -> Arrays.stream(x.values())).toArray();
    return new TrialColumns(
            inputs(set, treated, trial.sizes(), outcome, covariates)
                .put("strata", trial.sets().hasLarge() ? 1 : 0))
        .observed(0);
  }

  /** Runs a method on a whole batch. */
  public static Evaluation run(Trial trial, Method method, Assignments batch) {
    Evaluation evaluation =
        Method.prepare(trial, List.of(method), new Resources(batch.lanes(), new Monitor(), 1));
    evaluation.run(batch);
    return evaluation;
  }

  public static Assignments all(Sets sets) {
    AllAssignments source = new AllAssignments(sets);
    Assignments batch = new Assignments(sets, source.count());
    source.fill(0, source.count(), batch);
    return batch;
  }

  public static Inputs inputs(
      int[] set, int[] arm, double[] size, double[] outcomes, double[] covariates) {
    return new Inputs()
        .putIntegers("set", set)
        .putIntegers("arm", arm)
        .put("size", size)
        .put("outcomes", outcomes)
        .put("covariates", covariates);
  }

  /** The inputs of a trial whose treated clusters come first in each set. */
  public static Inputs inputs(Trial trial, double[] outcomes) {
    Sets sets = trial.sets();
    return inputs(
            IntStream.range(0, sets.count())
                .flatMap(set -> IntStream.range(0, sets.size(set)).map(slot -> set))
                .toArray(),
            Arrays.stream(trial.byTreatment(0, 1)).mapToInt(arm -> (int) arm).toArray(),
            trial.sizes(),
            outcomes,
            trial.covariates().stream().flatMapToDouble(x -> Arrays.stream(x.values())).toArray())
        .put("strata", sets.hasLarge() ? 1 : 0);
  }
}
