package pairedcrt.outcome;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/**
 * Each cluster's risk, cumulative incidence or restricted mean time at a horizon.
 *
 * <p>It is given as a value for each individual: the cluster's estimate plus the individual's
 * first-order influence on it. Their weighted mean is the estimate itself, so that they can be
 * analysed like any other outcome. Where a cluster's follow-up ends before the horizon, its curve
 * goes on with the hazards of its whole arm, and the arm's clusters get pseudo-values: see {@link
 * BorrowedHazards}.
 */
public final class KaplanMeier {
  private KaplanMeier() {}

  /**
   * Each person, in any order, has a {@code cluster} and an {@code arm} from 0, a {@code weight}, a
   * {@code time}, and an {@code event}: 0 if censored, 1 for the cause and 2 for a competing one.
   * Times tie only if they are equal. Each cluster may have a {@code size}, its weight in the
   * estimand, which is otherwise its people's. The result {@code early} lists the clusters that end
   * early, and {@code reliance} says how much of its arm's follow-up rests on each cluster, with a
   * mean of 1.
   */
  public static Results of(Inputs inputs) {
    FollowUp people = new FollowUp(inputs);
    int[] arm = inputs.integers("arm");
    int[][] ofArms = people.by(arm);
    Curve[] arms =
        Arrays.stream(ofArms)
            .map(rows -> new Curve(people, rows, time -> Double.NaN))
            .toArray(Curve[]::new);
    int[][] clusters = people.by(inputs.integers("cluster"));
    Curve[] curves =
        Arrays.stream(clusters)
            .map(rows -> new Curve(people, rows, time -> arms[arm[rows[0]]].expectedAfter(time)))
            .toArray(Curve[]::new);
    double[] given = inputs.numbers("size");
    Refusal.unless(
        given.length == 0 || given.length == curves.length, "Give one `size` for each cluster.");
    double[] sizes =
        Vectors.tabulate(curves.length, k -> given.length > 0 ? given[k] : curves[k].weight());
    int[][] members =
        Vectors.groups(
            Arrays.stream(clusters).mapToInt(rows -> rows.length > 0 ? arm[rows[0]] : 0).toArray(),
            arms.length);
    checkFollowedToHorizon(curves, members, people.horizon());
    double[] values = new double[people.count()];
    double[] reliance = new double[curves.length];
    for (int own = 0; own < arms.length; own++) {
      BorrowedHazards hazards =
          new BorrowedHazards(people, ofArms[own], firstEnd(curves, members[own]));
      writeReliance(curves, members[own], people.horizon(), reliance);
      for (int k : members[own]) {
        hazards.addBorrower(curves[k], sizes[k]);
      }
      for (int k : members[own]) {
        double lent = hazards.lentBy(clusters[k], curves[k], sizes[k]);
        curves[k].writeValues(sizes[k] > 0 ? lent / sizes[k] : 0, values);
      }
    }
    int[] early = IntStream.range(0, curves.length).filter(k -> curves[k].endsEarly()).toArray();
    return new Results()
        .add("values", values)
        .addIntegers("early", early)
        .add("reliance", reliance);
  }

  /** Each moment up to the horizon is shared evenly among the clusters that are still followed. */
  private static void writeReliance(Curve[] curves, int[] members, double horizon, double[] out) {
    double[] ends =
        Arrays.stream(members).mapToDouble(k -> Math.min(1, curves[k].end() / horizon)).toArray();
    int followed = members.length;
    double reached = 0;
    double share = 0;
    for (int k : Vectors.order(ends)) {
      share += (ends[k] - reached) * members.length / followed--;
      reached = ends[k];
      out[members[k]] = share;
    }
  }

  private static double firstEnd(Curve[] curves, int[] members) {
    return Arrays.stream(members)
        .mapToDouble(k -> curves[k].end())
        .reduce(Double.POSITIVE_INFINITY, Math::min);
  }

  /** Where a cluster borrows, the arm's hazards must be known without any one cluster. */
  private static void checkFollowedToHorizon(Curve[] curves, int[][] arms, double horizon) {
    double[] latest =
        Vectors.tabulate(
            arms.length,
            arm -> {
              double[] reaches =
                  Arrays.stream(arms[arm]).mapToDouble(k -> curves[k].reach).sorted().toArray();
              return Math.max(
                  firstEnd(curves, arms[arm]),
                  reaches.length > 1 ? reaches[reaches.length - 2] : 0);
            });
    int[] early = IntStream.range(0, arms.length).filter(arm -> latest[arm] < horizon).toArray();
    if (early.length > 0) {
      throw new Refusal(
          "value",
          "Fewer than two clusters of {items} are followed to the horizon of "
              + roundedDown(horizon)
              + ". The latest horizon that works is "
              + roundedDown(Arrays.stream(latest).min().orElseThrow())
              + ".",
          early);
    }
  }

  /** So that the number still works when it is typed back in. */
  private static String roundedDown(double time) {
    return BigDecimal.valueOf(time)
        .round(new MathContext(6, RoundingMode.DOWN))
        .stripTrailingZeros()
        .toPlainString();
  }
}
