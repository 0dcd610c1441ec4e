package pairedcrt.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Results;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.AssignmentSource;
import pairedcrt.trial.ListedAssignments;
import pairedcrt.trial.RandomAssignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.TrialColumns;

/** The assignments that a test goes through: all that the design allows, or one fixed sample. */
final class Draws {
  private static final int DEFAULT_COUNT = 10_000;

  final AssignmentSource source;
  final int count;
  final boolean exact;

  /** Whether number {@code count − 1 − i} is number {@code i} with every pair exchanged. */
  final boolean mirrored;

  /** Whether the caller listed the assignments, or said how many to draw. */
  final boolean isChosen;

  private Draws(
      AssignmentSource source, int count, boolean exact, boolean mirrored, boolean isChosen) {
    this.isChosen = isChosen;
    this.source = source;
    this.count = count;
    this.exact = exact;
    this.mirrored = mirrored;
  }

  static Draws of(Sets sets, Options options) {
    if (takesAll(AllAssignments.count(sets), options)) {
      AllAssignments all = new AllAssignments(sets);
      return new Draws(all, all.count(), true, sets.allPairs(), false);
    }
    return sampled(new RandomAssignments(sets, options.seed()), options, options.has("draws"));
  }

  /**
   * For a constrained design, whose assignments are {@code listed} as {@link ListedAssignments}
   * says.
   */
  static Draws of(Sets sets, String listed, Options options) {
    int count = listed.length() / sets.clusters();
    return takesAll(count, options)
        ? new Draws(
            new ListedAssignments(sets, listed, OptionalLong.empty()), count, true, false, true)
        : sampled(
            new ListedAssignments(sets, listed, OptionalLong.of(options.seed())), options, true);
  }

  private static boolean takesAll(double count, Options options) {
    int most = Limits.ENUMERATED_ASSIGNMENTS;
    return !options.has("draws") && count <= options.count("most_listed", most, 1, most);
  }

  private static Draws sampled(AssignmentSource source, Options options, boolean isChosen) {
    return new Draws(
        source, options.count("draws", DEFAULT_COUNT, 1, Limits.DRAWS), false, false, isChosen);
  }

  /**
   * For trials that agree on each set they share, the draws that each sees of their joint design.
   */
  static List<Draws> shared(List<TrialColumns> trials, Options options) {
    int[] ids =
        trials.stream()
            .flatMapToInt(trial -> Arrays.stream(trial.setIds()))
            .sorted()
            .distinct()
            .toArray();
    int[] sizes = new int[ids.length];
    int[] treated = new int[ids.length];
    List<int[]> places = new ArrayList<>();
    for (TrialColumns trial : trials) {
      int[] own = Arrays.stream(trial.setIds()).map(id -> Arrays.binarySearch(ids, id)).toArray();
      places.add(own);
      for (int set = 0; set < own.length; set++) {
        sizes[own[set]] = trial.sets().size(set);
        treated[own[set]] = trial.sets().treated(set);
      }
    }
    Draws whole = of(new Sets(sizes, treated), options);
    return IntStream.range(0, trials.size())
        .mapToObj(
            k ->
                new Draws(
                    whole.source.restrictedTo(trials.get(k).sets(), places.get(k)),
                    whole.count,
                    whole.exact,
                    whole.mirrored,
                    whole.isChosen))
        .collect(Collectors.toList());
  }

  /** How many must be worked through, when each stands for its mirror image too. */
  int cases() {
    return mirrored ? count / 2 : count;
  }

  /** The p-value when {@code extreme} of them are at least as extreme as the one observed. */
  double pValue(int extreme) {
    return exact ? (double) extreme / count : (1.0 + extreme) / (1.0 + count);
  }

  Results describe(Results results) {
    return results.add("draws", count).addFlag("exact", exact);
  }
}
