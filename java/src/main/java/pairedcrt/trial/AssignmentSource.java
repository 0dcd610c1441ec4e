package pairedcrt.trial;

/** Numbered assignments. Assignment {@code i} is the same however the numbers are batched. */
public abstract class AssignmentSource {
  final Sets sets;

  AssignmentSource(Sets sets) {
    this.sets = sets;
  }

  /** Fills the leading lanes with {@code count} assignments, from number {@code first} on. */
  public final void fill(long first, int count, Assignments batch) {
    batch.setActive(count);
    for (int set = 0; set < sets.count(); set++) {
      if (sets.isPair(set)) {
        fillPair(set, first, count, batch.flags(set)[1]);
        continue;
      }
      boolean[] treated = batch.treated(set);
      for (int lane = 0; lane < count; lane++) {
        fillLargerSet(set, first + lane, treated, lane * sets.size(set));
        batch.updateFlags(set, lane);
      }
    }
  }

  abstract void fillPair(int set, long first, int count, double[] swapped);

  abstract void fillLargerSet(int set, long number, boolean[] treated, int offset);
}
