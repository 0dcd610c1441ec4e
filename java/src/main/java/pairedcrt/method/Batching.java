package pairedcrt.method;

import java.util.List;
import pairedcrt.estimator.Target;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Chooses how many assignments to take at a time, and how many threads the heap can hold. */
public final class Batching {
  /** Enough to fill the vector units; few enough for the hot lanes to stay in cache. */
  private static final int MOST_LANES = 256;

  private static final int LANE_STEP = 64;
  private static final long BYTES_PER_THREAD = 48L << 20;

  private final int lanes;
  private final long bytes;

  /** The number of lanes does not depend on the machine, so neither do the results. */
  public Batching(Trial trial, List<Method> methods, long assignments) {
    Sets sets = trial.sets();
    long columns = 2L * trial.covariates().size() + 4;
    boolean nested =
        methods.stream()
            .anyMatch(
                method -> method.usesLearner() && method.learning().target(sets) == Target.NESTED);
    long arrays =
        sets.clusters() * (nested ? 16 + columns : 12)
            + 8 * columns * columns
            + 4L * sets.largest() * (sets.largest() + 2 * columns);
    long affordable = BYTES_PER_THREAD / (Double.BYTES * arrays) / LANE_STEP * LANE_STEP;
    long wanted = Math.min(MOST_LANES, (assignments + LANE_STEP - 1) / LANE_STEP * LANE_STEP);
    boolean laneByLane =
        !methods.isEmpty()
            && methods.stream()
                .allMatch(method -> method.usesLearner() && method.learning().isLaneByLane());
    lanes = laneByLane ? 1 : (int) Math.max(1, Math.min(wanted, affordable));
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
