package pairedcrt.design;

import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Limits;
import pairedcrt.base.Streams;
import pairedcrt.linalg.Vectors;

/** Numbered ways to deal each set's arms among its clusters: all of them, or a seeded sample. */
final class Deals {
  private static final int SAMPLE = 100_000;

  private final int[][] sets;
  private final byte[] hands;
  private final int arms;
  private final long seed;

  /**
   * Where the arms are of one size, a sample holds each deal with its arms rotated, so none is
   * favoured.
   */
  private final int rotations;

  final double possible;
  final int count;

  /** {@code hands} is any one deal. */
  Deals(int[] setOf, int[] hands, long seed) {
    this.seed = seed;
    sets = Vectors.groups(setOf, 1 + Arrays.stream(setOf).max().orElseThrow());
    arms = 1 + Arrays.stream(hands).max().orElseThrow();
    this.hands = new byte[hands.length];
    double ways = 1;
    boolean even = true;
    for (int[] members : sets) {
      int[] own = Arrays.stream(members).map(cluster -> hands[cluster]).sorted().toArray();
      for (int k = 0; k < own.length; k++) {
        this.hands[members[k]] = (byte) own[k];
      }
      int[] left = counts(members);
      ways *= ways(left);
      even &= Arrays.stream(left).distinct().count() == 1;
    }
    possible = ways;
    rotations = even ? arms : 1;
    count = isComplete() ? (int) possible : SAMPLE / rotations * rotations;
  }

  int arms() {
    return arms;
  }

  /** Whether each arm has two or more of a set's clusters. */
  boolean isLarge(int set) {
    return Arrays.stream(counts(sets[set])).allMatch(count -> count >= 2);
  }

  boolean isComplete() {
    return possible <= Limits.ENUMERATED_ASSIGNMENTS;
  }

  private int[] counts(int[] members) {
    int[] counts = new int[arms];
    for (int cluster : members) {
      counts[hands[cluster]]++;
    }
    return counts;
  }

  /** The multinomial coefficient. */
  private static double ways(int[] counts) {
    double ways = 1;
    int placed = 0;
    for (int count : counts) {
      for (int k = 1; k <= count; k++) {
        ways = ways * ++placed / k;
      }
    }
    return ways;
  }

  /** Each cluster's arm. */
  byte[] deal(int number) {
    byte[] deal = hands.clone();
    if (isComplete()) {
      unrank(number, deal);
    } else {
      shuffle(number, deal);
    }
    return deal;
  }

  private void unrank(int number, byte[] deal) {
    int rest = number;
    for (int[] members : sets) {
      int[] left = counts(members);
      int ways = (int) ways(left);
      int rank = rest % ways;
      rest /= ways;
      for (int k = 0; k < members.length; k++) {
        int arm = 0;
        for (; rank >= ways * left[arm] / (members.length - k); arm++) {
          rank -= ways * left[arm] / (members.length - k);
        }
        ways = ways * left[arm] / (members.length - k);
        left[arm]--;
        deal[members[k]] = (byte) arm;
      }
    }
  }

  private void shuffle(int number, byte[] deal) {
    UniformRandomProvider random = Streams.open(Streams.branch(seed, number / rotations));
    for (int[] members : sets) {
      for (int k = members.length - 1; k >= 0; k--) {
        int other = members[random.nextInt(k + 1)];
        byte drawn = deal[other];
        deal[other] = deal[members[k]];
        deal[members[k]] = (byte) ((drawn + number % rotations) % arms);
      }
    }
  }
}
