package pairedcrt.outcome;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * What an arm's clusters take from its hazards once their own follow-up has ended, and how much of
 * that is due to each cluster that lends.
 *
 * <p>Borrowing makes an arm's clusters alike, and so hides the error of the hazards. Adding to each
 * cluster what the others would lose without it gives the jackknife's pseudo-values, whose spread
 * shows that error.
 */
final class BorrowedHazards {
  /** Neighbouring event times share a step beyond this many, which keeps the work linear. */
  private static final int MOST_STEPS = 500;

  private final FollowUp people;

  /** The first event time of each step. */
  private final double[] times;

  private final Steps arm;

  /** By step and then for the horizon, the size of those who begin to borrow just before it. */
  private final double[] entering;

  /** The rows are the arm's, in order of time, and nobody borrows up to the time {@code from}. */
  BorrowedHazards(FollowUp people, int[] rows, double from) {
    this.people = people;
    double[] all =
        Arrays.stream(rows)
            .filter(row -> people.isEvent(row) && people.time(row) > from)
            .mapToDouble(people::time)
            .distinct()
            .toArray();
    int count = Math.min(MOST_STEPS, all.length);
    times =
        IntStream.range(0, count)
            .mapToDouble(k -> all[(int) ((long) k * all.length / count)])
            .toArray();
    arm = new Steps(rows);
    entering = new double[count + 1];
  }

  /** Some people's weight at risk, weight of events and worth of events, by step. */
  private final class Steps {
    final double[] atRisk = new double[times.length + 1];
    final double[] events = new double[times.length];
    final double[] worth = new double[times.length];

    Steps(int[] rows) {
      for (int row : rows) {
        int step = stepsBy(people.time(row)) - 1;
        if (step >= 0) {
          atRisk[step] += people.weight(row);
          events[step] += people.isEvent(row) ? people.weight(row) : 0;
          worth[step] += people.isEvent(row) ? people.weight(row) * people.worth(row) : 0;
        }
      }
      for (int step = times.length - 1; step >= 0; step--) {
        atRisk[step] += atRisk[step + 1];
      }
    }
  }

  /** How many steps have begun by a time. */
  private int stepsBy(double time) {
    int found = Arrays.binarySearch(times, time);
    return found < 0 ? -found - 1 : found + 1;
  }

  void addBorrower(Curve cluster, double size) {
    entering[stepsBy(cluster.end())] += size * cluster.borrowing();
  }

  /** The total of the other clusters' values, less what it would be without this one's rows. */
  double lentBy(int[] rows, Curve cluster, double size) {
    Steps own = new Steps(rows);
    int ownEntry = stepsBy(cluster.end());
    double with = 0;
    double without = 0;
    double lent = 0;
    for (int step = 0; step < times.length; step++) {
      double entered = entering[step] - (step == ownEntry ? size * cluster.borrowing() : 0);
      with = (with + entered) / arm.atRisk[step];
      without = (without + entered) / (arm.atRisk[step] - own.atRisk[step]);
      lent += with * arm.worth[step] - without * (arm.worth[step] - own.worth[step]);
      with *= arm.atRisk[step] - arm.events[step];
      without *= arm.atRisk[step] - own.atRisk[step] - arm.events[step] + own.events[step];
    }
    return lent + (with - without) * people.worthWithoutCause();
  }
}
