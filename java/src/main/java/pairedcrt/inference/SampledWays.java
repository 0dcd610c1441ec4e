package pairedcrt.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Streams;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.AllAssignments;
import pairedcrt.trial.Sets;

/**
 * The residual test's statistic under a fixed stream of random assignments. For one thread.
 *
 * <p>An assignment is a byte for each column, which picks from a table of 256 sums. A column is
 * either a group of sets with few joint assignments, or eight clusters of a bigger set.
 */
final class SampledWays {
  private static final int TABLE = 256;
  private static final int CHUNK = 2048;
  private static final long MOST_KEPT_BYTES = 16L << 20;

  private final Sets sets;
  private final Monitor monitor;
  private final List<int[]> groups = new ArrayList<>();
  private final List<Integer> bigSets = new ArrayList<>();
  private final int columns;

  /** The leading chunks, by column and draw. */
  private final List<byte[][]> kept = new ArrayList<>();

  SampledWays(Sets sets, Monitor monitor) {
    this.sets = sets;
    this.monitor = monitor;
    IntStream.Builder group = IntStream.builder();
    double ways = 1;
    int bytes = 0;
    for (int set = 0; set < sets.count(); set++) {
      double own = AllAssignments.count(sets, set);
      if (own > TABLE) {
        bigSets.add(set);
        bytes += bytes(set);
        continue;
      }
      if (ways * own > TABLE) {
        groups.add(group.build().toArray());
        group = IntStream.builder();
        ways = 1;
      }
      group.add(set);
      ways *= own;
    }
    groups.add(group.build().toArray());
    columns = groups.size() + bytes;
  }

  private int bytes(int set) {
    return (sets.size(set) + 7) / 8;
  }

  /** The statistic under the first {@code count} draws. */
  double[] statistics(Terms terms, int count) {
    Ways[] ofGroups = groups.stream().map(terms::ways).toArray(Ways[]::new);
    double[][][] ofBigSets =
        bigSets.stream().map(set -> subsetSums(set, terms.residuals)).toArray(double[][][]::new);
    double[] squared =
        Vectors.tabulate(terms.residuals.length, k -> terms.residuals[k] * terms.residuals[k]);
    double[][][] ofSquares =
        bigSets.stream().map(set -> subsetSums(set, squared)).toArray(double[][][]::new);
    double[] squares = new double[CHUNK];
    double[] values = new double[count];
    double[] treated = new double[CHUNK];
    for (int from = 0; from < count; from += CHUNK) {
      monitor.checkCancelled();
      byte[][] draws = chunk(from / CHUNK);
      Ways all = new Ways(new double[CHUNK], new double[CHUNK]);
      int column = 0;
      for (Ways group : ofGroups) {
        addPicks(draws[column++], group.sums, all.sums, group.variances, all.variances);
      }
      for (int k = 0; k < ofBigSets.length; k++) {
        int set = bigSets.get(k);
        Arrays.fill(treated, 0);
        Arrays.fill(squares, 0);
        for (int part = 0; part < ofBigSets[k].length; part++) {
          addPicks(draws[column++], ofBigSets[k][part], treated, ofSquares[k][part], squares);
        }
        for (int draw = 0; draw < CHUNK; draw++) {
          all.sums[draw] += terms.sum(set, treated[draw]);
          all.variances[draw] += terms.variance(set, treated[draw], squares[draw]);
        }
      }
      System.arraycopy(all.statistics(terms), 0, values, from, Math.min(CHUNK, count - from));
    }
    return values;
  }

  private static void addPicks(
      byte[] picks, double[] first, double[] firstOut, double[] second, double[] secondOut) {
    for (int draw = 0; draw < picks.length; draw++) {
      firstOut[draw] += first[picks[draw] & 0xff];
      secondOut[draw] += second[picks[draw] & 0xff];
    }
  }

  /** For each eight clusters of a set, the sum of the values of each subset. */
  private double[][] subsetSums(int set, double[] values) {
    double[][] tables = new double[bytes(set)][TABLE];
    for (int k = 0; k < tables.length; k++) {
      for (int subset = 1; subset < TABLE; subset++) {
        int position = 8 * k + Integer.numberOfTrailingZeros(subset);
        tables[k][subset] =
            tables[k][subset & (subset - 1)]
                + (position < sets.size(set) ? values[sets.first(set) + position] : 0);
      }
    }
    return tables;
  }

  private byte[][] chunk(int index) {
    if (index < kept.size()) {
      return kept.get(index);
    }
    UniformRandomProvider random = Streams.open(Streams.branch(0, index));
    byte[][] draws = new byte[columns][CHUNK];
    int column = 0;
    for (int[] group : groups) {
      int ways =
          Arrays.stream(group)
              .map(set -> (int) AllAssignments.count(sets, set))
              .reduce(1, (a, b) -> a * b);
      drawBelow(ways, random, draws[column++]);
    }
    for (int set : bigSets) {
      long[] words = new long[(sets.size(set) + 63) / 64];
      for (int draw = 0; draw < CHUNK; draw++) {
        drawSubset(sets.size(set), sets.treated(set), random, words);
        for (int k = 0; k < bytes(set); k++) {
          draws[column + k][draw] = (byte) (words[k / 8] >>> (8 * (k % 8)));
        }
      }
      column += bytes(set);
    }
    if ((index + 1L) * columns * CHUNK <= MOST_KEPT_BYTES) {
      kept.add(draws);
    }
    return draws;
  }

  private static void drawBelow(int ways, UniformRandomProvider random, byte[] out) {
    if (ways == TABLE) {
      random.nextBytes(out);
      return;
    }
    for (int draw = 0; draw < out.length; draw++) {
      out[draw] = (byte) random.nextInt(ways);
    }
  }

  /**
   * Tosses a coin for each cluster, with about the right chance, and then turns random ones until
   * the count is right. That favours no cluster, so every subset is as likely as any other.
   */
  private static void drawSubset(int size, int wanted, UniformRandomProvider random, long[] words) {
    int sixteenths = Math.max(1, Math.min(15, Math.round(16f * wanted / size)));
    int count = 0;
    for (int k = 0; k < words.length; k++) {
      long coins = 0;
      for (int bit = Integer.numberOfTrailingZeros(sixteenths); bit < 4; bit++) {
        coins =
            (sixteenths >> bit & 1) == 1 ? coins | random.nextLong() : coins & random.nextLong();
      }
      words[k] = coins >>> Math.max(0, 64 * (k + 1) - size);
      count += Long.bitCount(words[k]);
    }
    long unwanted = count > wanted ? 1 : 0;
    for (long left = Math.abs(count - wanted); left > 0; ) {
      int position = random.nextInt(size);
      long turn = 1 ^ unwanted ^ (words[position / 64] >>> position & 1);
      words[position / 64] ^= turn << position;
      left -= turn;
    }
  }
}
