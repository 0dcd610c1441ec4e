package pairedcrt.trial;

import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Streams;

/** Independent draws from the design, fixed by a seed. */
public final class RandomAssignments extends AssignmentSource {
  private final long seed;

  public RandomAssignments(Sets sets, long seed) {
    super(sets);
    this.seed = seed;
  }

  @Override
  void fillPair(int set, long[] numbers, double[] swapped) {
    long stream = Streams.branch(seed, set);
    long bits = 0;
    for (int lane = 0; lane < numbers.length; lane++) {
      long number = numbers[lane];
      if (lane == 0 || (number >> 6) != (numbers[lane - 1] >> 6)) {
        bits = Streams.branch(stream, number >> 6);
      }
      swapped[lane] = (int) (bits >>> (number & 63)) & 1;
    }
  }

  @Override
  void fillLargerSet(int set, long number, boolean[] treated, int offset) {
    UniformRandomProvider random = Streams.open(Streams.branch(Streams.branch(seed, set), number));
    int wanted = sets.treated(set);
    for (int position = 0; position < sets.size(set); position++) {
      treated[offset + position] = random.nextInt(sets.size(set) - position) < wanted;
      wanted -= treated[offset + position] ? 1 : 0;
    }
  }
}
