package pairedcrt.trial;

import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;

/** Every assignment of the design, once. Number 0 is the observed one. */
public final class AllAssignments extends AssignmentSource {
  private final long[] strides;

  public AllAssignments(Sets sets) {
    super(sets);
    if (count(sets) > Limits.ENUMERATED_ASSIGNMENTS) {
      throw new Refusal(
          "limit",
          "Only designs with up to 1,048,576 assignments (20 pairs) can be enumerated. Give a number of random assignments instead.");
    }
    strides = new long[sets.count()];
    long stride = 1;
    // Pairs take the low bits of the number, and larger sets the digits above them.
    for (boolean pairs : new boolean[] {true, false}) {
      for (int set = 0; set < sets.count(); set++) {
        if (sets.isPair(set) == pairs) {
          strides[set] = stride;
          stride *= (long) choose(sets.size(set), sets.treated(set));
        }
      }
    }
  }

  public int count() {
    return (int) count(sets);
  }

  public static double count(Sets sets) {
    double count = 1;
    for (int set = 0; set < sets.count(); set++) {
      count *= count(sets, set);
    }
    return count;
  }

  /** Those of one set. */
  public static double count(Sets sets, int set) {
    return choose(sets.size(set), sets.treated(set));
  }

  private static double choose(int n, int k) {
    double ways = 1;
    for (int i = 1; i <= k; i++) {
      ways = ways * (n - k + i) / i;
    }
    return ways;
  }

  @Override
  void fillPair(int set, long[] numbers, double[] swapped) {
    int bit = Long.numberOfTrailingZeros(strides[set]);
    for (int lane = 0; lane < numbers.length; lane++) {
      swapped[lane] = (int) (numbers[lane] >> bit) & 1;
    }
  }

  @Override
  void fillLargerSet(int set, long number, boolean[] treated, int offset) {
    int size = sets.size(set);
    int wanted = sets.treated(set);
    long rank = number / strides[set] % (long) choose(size, wanted);
    for (int position = 0; position < size; position++) {
      long withThis = wanted == 0 ? 0 : (long) choose(size - position - 1, wanted - 1);
      treated[offset + position] = rank < withThis;
      if (rank < withThis) {
        wanted--;
      } else {
        rank -= withThis;
      }
    }
  }
}
