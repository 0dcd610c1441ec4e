package pairedcrt.outcome;

import java.util.Arrays;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;

/** When and how each person's follow-up ended, and what that is worth at the horizon. */
final class FollowUp {
  private static final int CENSORED = 0;
  private static final int CAUSE = 1;
  private static final int COMPETING = 2;

  private final double[] times;
  private final double[] events;
  private final double[] weights;
  private final double horizon;
  private final boolean restrictedMean;

  /** The rows in order of time, with events before censorings at one time. */
  private final int[] order;

  FollowUp(Inputs inputs) {
    times = inputs.numbers("time");
    events = inputs.numbers("event");
    weights = inputs.numbers("weight");
    Refusal.unless(
        events.length == times.length
            && weights.length == times.length
            && Arrays.stream(times).allMatch(time -> time >= 0)
            && Arrays.stream(weights).allMatch(weight -> weight >= 0)
            && Arrays.stream(events).allMatch(e -> e == CENSORED || e == CAUSE || e == COMPETING),
        "Give each person a time and a weight of 0 or more, and an event of 0, 1 or 2.");
    horizon = inputs.numbers("horizon")[0];
    restrictedMean = inputs.text("summary").equals("rmst");
    // One primitive key for each row sorts a million of them without boxing. abs() ties −0 to 0.
    double[] sorted = Arrays.stream(times).map(Math::abs).sorted().toArray();
    long[] keys = new long[times.length];
    for (int row = 0; row < keys.length; row++) {
      long rank = Arrays.binarySearch(sorted, Math.abs(times[row]));
      keys[row] = ((2 * rank + (events[row] == CENSORED ? 1 : 0)) << 31) + row;
    }
    Arrays.sort(keys);
    order = Arrays.stream(keys).mapToInt(key -> (int) (key & Integer.MAX_VALUE)).toArray();
  }

  int count() {
    return times.length;
  }

  /** The rows of each group, in order of time. The groups count from 0. */
  int[][] by(int[] group) {
    Refusal.unless(
        group.length == count() && Arrays.stream(group).allMatch(code -> code >= 0),
        "Give each person a cluster and an arm, numbered from 0.");
    int[][] members =
        Vectors.groups(
            Arrays.stream(order).map(row -> group[row]).toArray(),
            1 + Arrays.stream(group).max().orElse(-1));
    for (int[] places : members) {
      Arrays.setAll(places, k -> order[places[k]]);
    }
    return members;
  }

  double time(int row) {
    return times[row];
  }

  double weight(int row) {
    return weights[row];
  }

  double horizon() {
    return horizon;
  }

  /** Of any cause, by the horizon. */
  boolean isEvent(int row) {
    return events[row] != CENSORED && times[row] <= horizon && weights[row] > 0;
  }

  double worth(int row) {
    return events[row] != CAUSE ? worthWithoutCause() : restrictedMean ? times[row] : 1;
  }

  double worthWithoutCause() {
    return restrictedMean ? horizon : 0;
  }
}
