package pairedcrt.design;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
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
import pairedcrt.trial.Covariate;

/**
 * Constrained randomization (Raab and Butcher 2001): keeps the best-balanced share of the
 * assignments, and draws one of them. A score is the sum, over standardized covariates and pairs of
 * arms, of the squared difference of the arms' means.
 */
public final class ConstrainedDraw {
  /** A two-sided p-value is at least 2 over the number kept. */
  private static final int FEWEST_KEPT = 40;

  private static final double NEARLY_ALWAYS = 0.9;

  private ConstrainedDraw() {}

  /** The text {@code kept} has a character for each cluster of each assignment, from '0' up. */
  public static Results of(Inputs inputs, Monitor monitor) {
    double share = Options.parse(inputs.text("settings"), "keep").number("keep", 0.1, 0, 1);
    int[] sets = inputs.integers("set");
    Deals deals =
        new Deals(
            sets,
            inputs.integers("arm"),
            Lottery.digest(inputs.text("seed") + ":sample").longValue());
    int wanted = Math.max(1, (int) Math.ceil(share * deals.count - 1e-9));
    requireRoom(wanted, sets.length);
    double[][] columns = standardized(Vectors.columns(inputs.numbers("variables"), sets.length));
    monitor.expect(deals.count);
    double[] scores =
        Vectors.tabulate(
            deals.count,
            number -> {
              monitor.advance(1);
              return score(deals.deal(number), deals.arms(), columns);
            });
    double[] sorted = Arrays.stream(scores).sorted().toArray();
    double worst = sorted[wanted - 1];
    // Rounding must not part an assignment from its mirror image.
    int[] numbers =
        IntStream.range(0, deals.count)
            .filter(number -> scores[number] <= worst * (1 + 1e-9) + 1e-20)
            .toArray();
    // Ties may have added many.
    requireRoom(numbers.length, sets.length);
    List<String> kept =
        Arrays.stream(numbers)
            .mapToObj(number -> text(deals.deal(number)))
            .distinct()
            .sorted()
            .collect(Collectors.toList());
    if (kept.size() < FEWEST_KEPT) {
      throw new Refusal(
          "too_few",
          "Only "
              + kept.size()
              + " of "
              + deals.count
              + " assignments would be kept, and a test at 5% needs "
              + FEWEST_KEPT
              + ". Raise `keep`, or randomize more sets.");
    }
    int drawn =
        Lottery.digest(inputs.text("seed") + ":kept")
            .mod(BigInteger.valueOf(kept.size()))
            .intValue();
    Results results =
        new Results()
            .addText("kept", String.join("", kept))
            .add("drawn", drawn)
            .add("considered", deals.count)
            .add("possible", deals.possible)
            .add("worst_score", worst);
    return addCoupled(
        kept, units(sets, deals, inputs.integer("strata", 0) != 0), deals.arms(), results);
  }

  private static void requireRoom(long kept, int clusters) {
    Limits.require(
        kept * clusters, Limits.KEPT_CELLS, "assignments kept times clusters", "Lower `keep`.");
  }

  /** A code for each cluster: its set's, or one of its own if its set is a large stratum. */
  private static int[] units(int[] sets, Deals deals, boolean areStrata) {
    return IntStream.range(0, sets.length)
        .map(cluster -> areStrata && deals.isLarge(sets[cluster]) ? -1 - cluster : sets[cluster])
        .toArray();
  }

  private static double[][] standardized(double[][] columns) {
    double[][] varying =
        Arrays.stream(columns)
            .filter(
                column ->
                    Math.sqrt(Vectors.variance(column))
                        > Covariate.ROUNDING * Vectors.largestMagnitude(column))
            .map(
                column -> {
                  double mean = Vectors.mean(column);
                  double sd = Math.sqrt(Vectors.variance(column));
                  return Vectors.tabulate(column.length, k -> (column[k] - mean) / sd);
                })
            .toArray(double[][]::new);
    Refusal.unless(
        varying.length > 0,
        "Nothing in `balance` varies between the clusters. Balance something else.");
    return varying;
  }

  private static double score(byte[] deal, int arms, double[][] columns) {
    int[] counts = new int[arms];
    for (byte arm : deal) {
      counts[arm]++;
    }
    double score = 0;
    for (double[] column : columns) {
      double[] sums = new double[arms];
      for (int cluster = 0; cluster < deal.length; cluster++) {
        sums[deal[cluster]] += column[cluster];
      }
      for (int first = 0; first < arms; first++) {
        for (int second = 0; second < first; second++) {
          score += Math.pow(sums[first] / counts[first] - sums[second] / counts[second], 2);
        }
      }
    }
    return score;
  }

  private static String text(byte[] deal) {
    StringBuilder text = new StringBuilder(deal.length);
    for (byte arm : deal) {
      text.append((char) ('0' + arm));
    }
    return text.toString();
  }

  /**
   * The clusters of different units that nearly always share an arm, or a fifth as often as by
   * chance.
   */
  private static Results addCoupled(List<String> kept, int[] units, int arms, Results results) {
    long[][] inArm = new long[units.length][(kept.size() * arms + 63) / 64];
    for (int k = 0; k < kept.size(); k++) {
      for (int cluster = 0; cluster < units.length; cluster++) {
        int bit = k * arms + kept.get(k).charAt(cluster) - '0';
        inArm[cluster][bit / 64] |= 1L << bit;
      }
    }
    DoubleStream.Builder coupled = DoubleStream.builder();
    for (int first = 0; first < units.length; first++) {
      for (int second = first + 1; second < units.length; second++) {
        double share = 0;
        for (int word = 0; word < inArm[first].length; word++) {
          share += Long.bitCount(inArm[first][word] & inArm[second][word]);
        }
        share /= kept.size();
        if (units[first] != units[second] && (share >= NEARLY_ALWAYS || share <= 0.2 / arms)) {
          coupled.add(first).add(second).add(share);
        }
      }
    }
    return results.add("coupled", coupled.build().toArray());
  }
}
