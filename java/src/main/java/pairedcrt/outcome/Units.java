package pairedcrt.outcome;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.trial.Sets;

/** The design behind people who come without a trial, and the unit that each is in. */
final class Units {
  final Sets sets;
  final int[] ofPeople;

  /**
   * Without {@code strata}, only the number of sets matters, and people need no {@code cluster}.
   */
  Units(Inputs inputs) {
    int[] set = inputs.integers("set");
    int count = 1 + Arrays.stream(set).max().orElseThrow();
    if (inputs.integer("strata", 0) == 0) {
      sets = Sets.pairs(count);
      ofPeople = set;
      return;
    }
    int[] arm = inputs.integers("arm");
    int[] cluster = inputs.integers("cluster");
    Refusal.unless(cluster.length == set.length, "In strata, give each person's cluster.");
    int[][] counts = new int[1 + Arrays.stream(arm).max().orElseThrow()][count];
    Map<List<Integer>, Integer> placeInArm = new HashMap<>();
    IntFunction<List<Integer>> key = person -> List.of(set[person], arm[person], cluster[person]);
    for (int person = 0; person < set.length; person++) {
      placeInArm.computeIfAbsent(key.apply(person), own -> counts[own.get(1)][own.get(0)]++);
    }
    sets = new Sets(counts, true);
    Refusal.unless(
        sets.units() > 1, "A variance needs at least 2 clusters in each arm of a single stratum.");
    ofPeople =
        IntStream.range(0, set.length)
            .map(
                k ->
                    sets.unit(
                        set[k],
                        sets.first(set[k])
                            + sets.firstSlot(set[k], arm[k])
                            + placeInArm.get(key.apply(k))))
            .toArray();
  }
}
