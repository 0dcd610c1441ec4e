package pairedcrt.method;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.IntStream;
import pairedcrt.base.Refusal;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** What a trial or method may have beyond plain pairs. Each variance lists those that it allows. */
public enum Feature {
  COVARIATES("", ""),
  SEVERAL_ARMS("several_arms", "needs two arms, which `subset` can pick"),
  EMPTY_CLUSTERS("empty_clusters", "needs outcomes from every cluster, unlike {items}"),
  STRATA(
      "strata", "is not defined for strata with two or more clusters in each arm, such as {items}"),
  LARGER_SETS("larger_sets", "is defined for pairs only, and the trial has larger sets: {items}");

  private final String kind;
  private final String lack;

  Feature(String kind, String lack) {
    this.kind = kind;
    this.lack = lack;
  }

  /** Those of a trial's design. */
  static Set<Feature> of(Trial trial) {
    Set<Feature> features = EnumSet.noneOf(Feature.class);
    if (trial.sets().arms() > 2) {
      features.add(SEVERAL_ARMS);
    }
    if (trial.emptyClusters() > 0) {
      features.add(EMPTY_CLUSTERS);
    }
    if (trial.sets().hasLarge()) {
      features.add(STRATA);
    }
    if (!trial.sets().allPairs()) {
      features.add(LARGER_SETS);
    }
    return features;
  }

  /** Says that the subject cannot deal with this feature of the design. */
  Refusal refusal(String subject, String remedy, Trial trial) {
    Sets sets = trial.sets();
    int[] items =
        this == LARGER_SETS
            ? sets.largerSets()
            : IntStream.range(0, sets.count())
                .filter(
                    set ->
                        this == STRATA
                            ? sets.isLarge(set)
                            : Arrays.stream(trial.sizes(), sets.first(set), sets.first(set + 1))
                                .anyMatch(size -> size == 0))
                .toArray();
    return new Refusal(kind, subject + " " + lack + ". " + remedy, items);
  }
}
