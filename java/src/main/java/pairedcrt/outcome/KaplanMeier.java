package pairedcrt.outcome;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;

/**
 * Each cluster's risk, cumulative incidence or restricted mean time at a horizon.
 *
 * <p>It is given as a value for each individual: the cluster's estimate plus the individual's
 * first-order influence on it. Their weighted mean is the estimate itself, so that they can be
 * analysed like any other outcome. Where a cluster's follow-up ends before the horizon, its curve
 * goes on with the hazards of its whole arm.
 */
public final class KaplanMeier {
  private KaplanMeier() {}

  /**
   * Each person, in any order, has a {@code cluster} and an {@code arm} from 0, a {@code weight}, a
   * {@code time}, and an {@code event}: 0 if censored, 1 for the cause and 2 for a competing one.
   * Times tie only if they are equal. The result {@code early} lists the clusters that end early.
   */
  public static Results of(Inputs inputs) {
    FollowUp people = new FollowUp(inputs);
    int[] arm = inputs.integers("arm");
    Curve[] arms =
        Arrays.stream(people.by(arm))
            .map(rows -> new Curve(people, rows, time -> Double.NaN))
            .toArray(Curve[]::new);
    checkFollowedToHorizon(arms, people.horizon());
    int[][] clusters = people.by(inputs.integers("cluster"));
    double[] values = new double[people.count()];
    IntStream.Builder early = IntStream.builder();
    for (int cluster = 0; cluster < clusters.length; cluster++) {
      int[] rows = clusters[cluster];
      Curve curve = new Curve(people, rows, time -> arms[arm[rows[0]]].expectedAfter(time));
      curve.writeValues(values);
      if (curve.endsEarly()) {
        early.add(cluster);
      }
    }
    return new Results().add("values", values).addIntegers("early", early.build().toArray());
  }

  private static void checkFollowedToHorizon(Curve[] arms, double horizon) {
    int[] early = IntStream.range(0, arms.length).filter(arm -> arms[arm].endsEarly()).toArray();
    if (early.length > 0) {
      double latest = Arrays.stream(arms).mapToDouble(Curve::end).min().orElseThrow();
      throw new Refusal(
          "value",
          "Follow-up ends before the horizon of "
              + roundedDown(horizon)
              + " in all of {items}. The latest horizon that works is "
              + roundedDown(latest)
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
