package pairedcrt.design;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/** Pairs clusters within strata, deals with odd counts, and measures the result. */
public final class Matching {
  private final Distances distances;
  private final List<int[]> sets = new ArrayList<>();
  private final int clusters;
  private final int setSize;

  /**
   * Matches by {@code distances} or, if that is empty, by the weighted {@code variables}. Within a
   * set, each column of {@code bounded} differs by at most its entry of {@code gaps}.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options = Options.parse(inputs.text("settings"), "caliper", "odd", "set_size");
    int[] strata = inputs.integers("strata");
    double[][] columns = Vectors.columns(inputs.numbers("variables"), strata.length);
    double[] given = inputs.unbounded("distances");
    Distances distances =
        given.length > 0
            ? Distances.given(given, strata.length)
            : Distances.mahalanobis(columns, inputs.numbers("weights"));
    if (options.has("caliper")) {
      double[] sizes = inputs.numbers("size");
      Refusal.unless(
          sizes.length == strata.length && Arrays.stream(sizes).allMatch(size -> size > 0),
          "A caliper needs a positive size for each cluster.");
      distances =
          distances.withinSizeRatio(
              sizes, options.number("caliper", 1, 1, Double.POSITIVE_INFINITY));
    }
    double[] gaps = inputs.numbers("gaps");
    double[][] bounded = Vectors.columns(inputs.numbers("bounded"), strata.length);
    for (int j = 0; j < gaps.length; j++) {
      distances = distances.withinGap(bounded[j], gaps[j]);
    }
    Map<Integer, List<Integer>> members =
        IntStream.range(0, strata.length)
            .boxed()
            .collect(
                Collectors.groupingBy(
                    cluster -> strata[cluster], LinkedHashMap::new, Collectors.toList()));
    members
        .values()
        .forEach(
            stratum ->
                Limits.require(
                    stratum.size(),
                    Limits.MATCHED_CLUSTERS,
                    "clusters to match in one stratum",
                    "Split them with `strata`."));
    monitor.expect(strata.length);
    Matching matching = new Matching(strata.length, distances, options.count("set_size", 2, 2, 8));
    for (List<Integer> stratum : members.values()) {
      matching.addStratum(stratum.stream().mapToInt(Integer::intValue).toArray(), options, monitor);
      monitor.advance(stratum.size());
    }
    return matching.describe(columns);
  }

  private Matching(int clusters, Distances distances, int setSize) {
    this.setSize = setSize;
    this.clusters = clusters;
    this.distances = distances;
  }

  /** An odd stratum gets a triple, or loses a cluster. */
  private void addStratum(int[] members, Options options, Monitor monitor) {
    boolean oddOneJoins = options.choice("odd", "triple", "drop").equals("triple");
    if (setSize > 2) {
      sets.addAll(SetSearch.of(members, distances, setSize, oddOneJoins, monitor));
      return;
    }
    List<int[]> found = OptimalPairing.of(members, distances, oddOneJoins, monitor);
    List<int[]> pairs =
        found.stream()
            .filter(set -> set.length == 2)
            .collect(Collectors.toCollection(ArrayList::new));
    if (oddOneJoins) {
      found.stream().filter(set -> set.length == 1).forEach(odd -> join(odd[0], pairs));
    }

    sets.addAll(pairs);
  }

  /** Joins the pair of the nearest neighbour, among pairs that the constraints allow in full. */
  private void join(int odd, List<int[]> pairs) {
    int[] chosen =
        pairs.stream()
            .filter(
                pair ->
                    Double.isFinite(
                        distances.between(odd, pair[0]) + distances.between(odd, pair[1])))
            .min(
                Comparator.comparingDouble(
                    pair ->
                        Math.min(distances.between(odd, pair[0]), distances.between(odd, pair[1]))))
            .orElseThrow(
                () ->
                    new Refusal(
                        "infeasible",
                        "No pair can take {items} as a third member within the constraints. Widen the caliper, or use odd = \"drop\".",
                        odd));
    pairs.set(pairs.indexOf(chosen), new int[] {chosen[0], chosen[1], odd});
  }

  /**
   * Each cluster's set, or −1; each set's widest distance, or in larger sets the total; and how
   * well each column agrees.
   */
  private Results describe(double[][] columns) {
    int[] setOf = new int[clusters];
    Arrays.fill(setOf, -1);
    for (int set = 0; set < sets.size(); set++) {
      for (int cluster : sets.get(set)) {
        setOf[cluster] = set;
      }
    }
    Results results =
        new Results()
            .addIntegers("set", setOf)
            .add(
                "distance",
                sets.stream()
                    .mapToDouble(
                        set ->
                            setSize > 2
                                ? gaps(set, distances).sum()
                                : gaps(set, distances).max().orElse(0))
                    .toArray());
    for (double[] column : columns) {
      double[] gaps =
          sets.stream()
              .flatMapToDouble(
                  set -> gaps(set, (first, second) -> Math.abs(column[first] - column[second])))
              .toArray();
      // Two clusters paired at random differ by twice the variance, in mean square.
      results
          .add("mean_gap", Vectors.mean(gaps))
          .add(
              "variance_removed",
              1 - Vectors.dot(gaps, gaps) / gaps.length / (2 * Vectors.variance(column)));
    }
    return results;
  }

  private static DoubleStream gaps(int[] set, Distances measure) {
    return IntStream.range(0, set.length)
        .boxed()
        .flatMapToDouble(
            i -> IntStream.range(0, i).mapToDouble(j -> measure.between(set[i], set[j])));
  }
}
