package pairedcrt.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One thread's supply of lanes.
 *
 * <p>Lanes come with arbitrary contents. After {@link #rewind} the same arrays are handed out
 * again, so that the methods of a simulation share a few cached arrays. A holder may therefore keep
 * nothing in its lanes from one batch to the next.
 */
public final class Workspace {
  /** Shorter lanes would teach the JIT not to vectorize. */
  public static final int FEWEST_LANES = 30;

  /**
   * Enough to fill the vector units; few enough for the hot lanes to stay in cache. An array then
   * takes 33 cache lines. With 32, every second one would compete for the same places in the cache.
   */
  public static final int MOST_LANES = 262;

  /** Arrays allocated together lie side by side, which {@link #alignedLanes} relies on. */
  private static final int NEIGHBOURS = 256;

  private final int lanes;
  private final List<double[]> pool = new ArrayList<>();
  private final Map<Integer, Workspace> others = new HashMap<>();
  private int taken;

  public Workspace(int lanes) {
    this.lanes = lanes;
  }

  /**
   * The most lanes, up to {@code most}, whose array fills whole cache lines with its 16-byte
   * header. Neighbouring arrays are then aligned alike, which saves about a tenth of the time.
   */
  public static int alignedLanes(int most) {
    return (most + 2) / 8 * 8 - 2;
  }

  public int lanes() {
    return lanes;
  }

  /**
   * A rewound supply of lanes of another length, for work that keeps nothing in them between its
   * calls. The next request gets the same arrays.
   */
  public Workspace scratch(int otherLanes) {
    Workspace other = others.computeIfAbsent(otherLanes, Workspace::new);
    other.rewind();
    return other;
  }

  public void rewind() {
    taken = 0;
  }

  public double[] take() {
    if (taken == pool.size()) {
      // Each row of a two-dimensional `new` would take a slow call into the JVM.
      double[][] fresh = new double[NEIGHBOURS][];
      Arrays.setAll(fresh, index -> new double[lanes]);
      Collections.addAll(pool, fresh);
    }
    return pool.get(taken++);
  }

  public double[][] take(int count) {
    double[][] vector = new double[count][];
    for (int i = 0; i < count; i++) {
      vector[i] = take();
    }
    return vector;
  }

  public double[][][] take(int rows, int columns) {
    double[][][] matrix = new double[rows][][];
    for (int row = 0; row < rows; row++) {
      matrix[row] = take(columns);
    }
    return matrix;
  }

  /** A lower triangle, whose row {@code i} has {@code i + 1} entries. */
  public double[][][] takeTriangle(int rows) {
    double[][][] triangle = new double[rows][][];
    for (int row = 0; row < rows; row++) {
      triangle[row] = take(row + 1);
    }
    return triangle;
  }
}
