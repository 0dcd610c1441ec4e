package pairedcrt.trial;

/** Numbered assignments. Assignment {@code i} is the same however the numbers are batched. */
public abstract class AssignmentSource {
  final Sets sets;

  AssignmentSource(Sets sets) {
    this.sets = sets;
  }

  /** Fills the leading lanes with {@code count} assignments, from number {@code first} on. */
  public final void fill(long first, int count, Assignments batch) {
    long[] numbers = new long[count];
    for (int lane = 0; lane < count; lane++) {
      numbers[lane] = first + lane;
    }
    fill(numbers, batch);
  }

  /** Fills the leading lanes with the assignments of these numbers. */
  public final void fill(long[] numbers, Assignments batch) {
    batch.setActive(numbers.length);
    for (int set = 0; set < sets.count(); set++) {
      if (sets.isPair(set)) {
        fillPair(set, numbers, batch.flags(set)[1]);
        continue;
      }
      boolean[] treated = batch.treated(set);
      for (int lane = 0; lane < numbers.length; lane++) {
        fillLargerSet(set, numbers[lane], treated, lane * sets.size(set));
        batch.updateFlags(set, lane);
      }
    }
  }

  abstract void fillPair(int set, long[] numbers, double[] swapped);

  abstract void fillLargerSet(int set, long number, boolean[] treated, int offset);

  /** The same assignments as a trial sees them whose {@code part} is the {@code chosen} sets. */
  public final AssignmentSource restrictedTo(Sets part, int[] chosen) {
    AssignmentSource whole = this;
    return new AssignmentSource(part) {
      @Override
      void fillPair(int set, long[] numbers, double[] swapped) {
        whole.fillPair(chosen[set], numbers, swapped);
      }

      @Override
      void fillLargerSet(int set, long number, boolean[] treated, int offset) {
        whole.fillLargerSet(chosen[set], number, treated, offset);
      }
    };
  }
}
