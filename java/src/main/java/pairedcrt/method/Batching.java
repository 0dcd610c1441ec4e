package pairedcrt.method;

import java.util.List;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Chooses how many assignments to take at a time, and how many threads the heap can hold. */
public final class Batching {
  private static final long BYTES_PER_THREAD = 48L << 20;

  private final int lanes;
  private final long bytes;

  /** The number of lanes does not depend on the machine, so neither do the results. */
  public Batching(Trial trial, List<Method> methods, long assignments) {
    Sets sets = trial.sets();
    long columns = 2L * trial.covariates().size() + 4;
    boolean nested =
        methods.stream().anyMatch(method -> method.usesLearner() && method.learning().isNested());
    long arrays =
        sets.clusters() * (nested ? 16 + columns : 12)
            + 8 * columns * columns
            + 4L * sets.largest() * (sets.largestUnit() + 2 * columns);
    long affordable = BYTES_PER_THREAD / (Double.BYTES * arrays);
    int fitting =
        Workspace.alignedLanes(
            (int)
                Math.min(
                    affordable, Math.min(Workspace.MOST_LANES, Math.max(62, assignments + 7))));
    boolean laneByLane = !methods.isEmpty() && methods.stream().allMatch(Method::isLaneByLane);
    lanes = laneByLane || fitting < Workspace.FEWEST_LANES ? 1 : fitting;
    long tables =
        Math.min(BYTES_PER_THREAD / 2, 8L * sets.clusters() * columns * columns)
            * Math.max(1, methods.size());
    bytes = arrays * (Double.BYTES * lanes + 24) + tables;
  }

  public int lanes() {
    return lanes;
  }

  public int threads(int wanted) {
    return (int) Math.max(1, Math.min(wanted, Runtime.getRuntime().maxMemory() / 2 / bytes));
  }
}
