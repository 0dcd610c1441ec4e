package pairedcrt.trial;

import java.util.OptionalLong;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import pairedcrt.base.Streams;

/** The assignments of a constrained design, or a seeded sample of them. */
public final class ListedAssignments extends AssignmentSource {
  private final String listed;
  private final LongUnaryOperator pick;

  /** {@code listed} has a character for each cluster of each assignment: '1' if it is treated. */
  public ListedAssignments(Sets sets, String listed, OptionalLong seed) {
    super(sets);
    this.listed = listed;
    int count = listed.length() / sets.clusters();
    pick =
        seed.isEmpty()
            ? number -> number
            : number -> Long.remainderUnsigned(Streams.branch(seed.getAsLong(), number), count);
  }

  /**
   * How often the observed assignment is listed: those of a larger trial may agree on these sets.
   */
  public static int timesObserved(Sets sets, String listed) {
    StringBuilder digits = new StringBuilder();
    for (int set = 0; set < sets.count(); set++) {
      digits.append("1".repeat(sets.treated(set))).append("0".repeat(sets.armSize(set, 0)));
    }
    String observed = digits.toString();
    return (int)
        IntStream.range(0, listed.length() / sets.clusters())
            .filter(number -> listed.startsWith(observed, number * sets.clusters()))
            .count();
  }

  private boolean isTreated(int set, int position, long number) {
    return listed.charAt(
            (int) pick.applyAsLong(number) * sets.clusters() + sets.first(set) + position)
        == '1';
  }

  @Override
  void fillPair(int set, long[] numbers, double[] swapped) {
    for (int lane = 0; lane < numbers.length; lane++) {
      swapped[lane] = isTreated(set, 1, numbers[lane]) ? 1 : 0;
    }
  }

  @Override
  void fillLargerSet(int set, long number, boolean[] treated, int offset) {
    for (int position = 0; position < sets.size(set); position++) {
      treated[offset + position] = isTreated(set, position, number);
    }
  }
}
